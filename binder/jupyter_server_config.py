# emgkit: the same upload limit as `emgkit lab` sets.
c.ServerApp.tornado_settings.update({"websocket_max_message_size": 200_000_000})  # noqa: F821


def _set_xsrf_cookie(request, **_):
    """A page of the app must quote this cookie to end its kernel when it closes, and Voila never sets it."""
    _ = request.xsrf_token  # reading it sets the cookie


c.VoilaConfiguration.prelaunch_hook = _set_xsrf_cookie  # noqa: F821
