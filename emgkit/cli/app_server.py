"""The server of `emgkit app`: Voila, set up to keep to this computer and to leave no kernel behind."""

from __future__ import annotations

import ipaddress
import os
from typing import Any, ClassVar

from traitlets import Bool, default
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from .._utils.console import print_safely
from .._utils.saving import MAX_UPLOAD_BYTES
from ..errors import EmgError

DEVICES_VARIABLE = "EMGKIT_APP_DEVICES"  # notebooks/app.ipynb offers ports and LSL streams only if it is "1"

# A page that crashes cannot ask for its kernel's end, so a kernel with no page is ended after a while. A page that
# is still loading has not connected either, and across a room's network it may need much longer.
_UNUSED_KERNEL_S = 30
_UNUSED_KERNEL_IN_A_ROOM_S = 120
_KERNEL_CHECK_S = 5

_EVERY_NETWORK = "0.0.0.0"


class _PageHandler(TornadoVoilaHandler):
    """A page that closes asks for its kernel's end. It must quote the _xsrf cookie, which Voila never sets."""

    async def get(self, path: str | None = None) -> None:
        _ = self.xsrf_token  # reading it sets the cookie
        await super().get(path)


class AppServer(Voila):
    """Voila, with two more flags."""

    room = Bool(False).tag(config=True)
    devices = Bool(False).tag(config=True)
    flags: ClassVar[dict[str, Any]] = {
        **Voila.flags,
        "room": ({"AppServer": {"room": True}}, "Serve other computers, behind a token."),
        "devices": ({"AppServer": {"devices": True}}, "Offer them this computer's ports and LSL streams."),
    }

    # What --room changes are only defaults, so that an option of the user's outranks it.

    @default("ip")
    def _default_ip(self) -> str:
        return _EVERY_NETWORK if self.room else "localhost"

    @default("auto_token")
    def _default_auto_token(self) -> bool:
        return self.room

    @default("open_browser")
    def _default_open_browser(self) -> bool:
        return not self.room  # Voila would open the page without its token

    def init_settings(self) -> dict[str, Any]:
        """Voila calls this once it has read the flags and its configuration files."""
        settings = super().init_settings()
        settings["websocket_max_message_size"] = MAX_UPLOAD_BYTES  # for ipywidgets' upload button

        # A server that answers to any host name can be reached by any web page, through a name that points here.
        settings["allow_remote_access"] = not _is_loopback(self.ip)
        settings |= self.tornado_settings  # the user's own, as for a proxy
        serves_others = (
            self.room
            or not _is_loopback(self.ip)
            or settings["allow_remote_access"]
            or "local_hostnames" in settings
        )

        if serves_others:
            self._check_login()
        offers_devices = self.devices or not serves_others
        os.environ[DEVICES_VARIABLE] = "1" if offers_devices else "0"
        self._end_unused_kernels(_UNUSED_KERNEL_IN_A_ROOM_S if serves_others else _UNUSED_KERNEL_S)
        return settings

    def init_handlers(self) -> list[tuple[Any, ...]]:
        handlers = []
        for pattern, handler, *options in super().init_handlers():
            if handler is TornadoVoilaHandler:
                handler = _PageHandler
            handlers.append((pattern, handler, *options))
        return handlers

    def _check_login(self) -> None:
        if self.identity_provider.auth_enabled:
            return
        if self.room:
            raise EmgError(
                "--room needs a token. Give --token=WORD, or leave the token out to get a random one."
            )
        print_safely(
            "Anyone who can reach this computer can open the app, since it has no token. "
            "To serve a room safely, use: emgkit app --room",
            problem=True,
        )

    def _end_unused_kernels(self, after_s: int) -> None:
        """Jupyter's culler does it. It spares a kernel that is busy or has a page."""
        manager = self.kernel_manager
        if manager.cull_idle_timeout:  # the user has set it up
            return
        if self.voila_configuration.preheat_kernel:  # those kernels are meant to wait for a page
            return
        manager.cull_idle_timeout = after_s
        manager.cull_interval = _KERNEL_CHECK_S


def _is_loopback(address: str) -> bool:
    """Whether only this computer can reach a server that listens there."""
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.lower() == "localhost"
