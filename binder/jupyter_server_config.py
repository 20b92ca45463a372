# emgkit: the same upload limit as `emgkit lab` sets.
c.ServerApp.tornado_settings.update({"websocket_max_message_size": 200_000_000})  # noqa: F821
