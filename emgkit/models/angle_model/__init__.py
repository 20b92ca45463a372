"""AngleModel, which learns the angle from recordings, and never looks at a later sample.

Every 50 ms it reduces the EMG to a row of descriptors, and makes three estimates of the angle from them:

- The *personal committee* of small networks knows the training arm well, and no other.
- The *general committee* sees only what may carry over to another person.
- The *guide* is the smoothed effort, much as in `estimate_angle`. It has learned nothing but a scale.

The less familiar the signal is, the further the weight moves down that list. Read the files in this order:

==============  ===========================================================================
model.py        The class that users see
averages.py     The running average, which is all the memory that most steps have
descriptors.py  Samples to descriptors: the amplitude, and the shape of the spectrum
effort.py       The last descriptor, which is Auto made causal; and the guide
views.py        Descriptors to a committee's inputs
examples.py     What a committee learns from: varied copies of the trials, dealt into folds
committees.py   The networks, and their training
familiarity.py  How far a signal is from the training data
fit.py          What training leaves, and a model's file holds
training.py     Recordings to a `Fit`
mixing.py       The three estimates to one angle, with its error band
kind.py         Whether another device's signal is raw or an envelope
stream.py       Runs all the steps on each chunk of samples
==============  ===========================================================================

docs/results.md has the scores. The constants that give no other reason were found by trial, on its labs.

A stored model is only weights. A change to these files, other than to the training, changes what the weights
mean. So it needs a new format version, with the present behaviour kept for the earlier ones. That is why some
steps have a branch for format 1, which had neither the effort nor the guide.
"""

from .model import AngleModel

__all__ = ["AngleModel"]
