"""The lessons' figures. Each opens on a made-up signal, and switches to the recording that it is given."""
