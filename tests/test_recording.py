"""A recording checks its flags, and never changes."""

import copy
import pickle

import numpy as np
import pytest

import emgkit as ek


@pytest.mark.parametrize("flag", ["envelope", "simulated"])
@pytest.mark.parametrize("value", ["no", "False", "", 2, np.nan, [True], np.array([True, False])])
def test_a_flag_that_is_neither_true_nor_false_is_refused(flag, value):
    with pytest.raises(ek.EmgError, match=f"{flag} must be True or False"):
        ek.Recording([1, 2], 1000, **{flag: value})


@pytest.mark.parametrize("value", [True, False, np.True_, np.False_, np.array(True), 1, 0])
def test_numpys_booleans_are_flags_too(value):
    rec = ek.Recording([1, 2], 1000, envelope=value, simulated=value)
    assert rec.envelope is bool(value)
    assert rec.simulated is bool(value)


@pytest.mark.parametrize("field", ["emg", "angle"])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda rec: pickle.loads(pickle.dumps(rec))])
def test_a_copy_cannot_be_changed_either(rec, duplicate, field):
    samples = getattr(duplicate(rec), field)
    np.testing.assert_equal(samples, getattr(rec, field))
    with pytest.raises(ValueError, match="read-only"):
        samples[0] = 1
