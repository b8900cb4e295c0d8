"""`wayside panel`: the live track diagram, in a browser."""

from contextlib import suppress
from ipaddress import ip_address
from typing import TYPE_CHECKING, Annotated

import typer

from wayside.commands import PlanArgument, warn

if TYPE_CHECKING:
    from wayside.compiler import Compiled
    from wayside.panel.railroads.boards import Boards

THIS_COMPUTER = "127.0.0.1"


def panel(
    plan: PlanArgument,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="Default: 8513, or any that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    device: Annotated[
        list[str] | None,
        typer.Option(metavar="DEV", help="Show the real board on this USB port. Once for each."),
    ] = None,
    broker: Annotated[
        bool, typer.Option("--broker", help="Show the real boards, through the plan's broker.")
    ] = False,
    host: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Serve a tablet on this address. It needs a token."),
    ] = None,
) -> None:
    """Open the live track diagram: run trains on it, or dispatch the real boards."""
    import asyncio
    import secrets
    import threading
    import webbrowser

    from wayside.panel.guard import authority
    from wayside.panel.railroads.emulated import Emulated
    from wayside.panel.railroads.real import Real
    from wayside.panel.running import Panel
    from wayside.panel.server import listen, serve

    try:
        address = ip_address(THIS_COMPUTER if host is None else host)
    except ValueError:
        raise typer.BadParameter(
            "give a number, such as 192.168.1.20", param_hint="--host"
        ) from None
    token = None if host is None else secrets.token_urlsafe(16)

    def connect(compiled: "Compiled") -> "Boards":
        warn(compiled.warnings)
        return Real(compiled, device or (), broker) if device or broker else Emulated(compiled)

    def ready() -> None:
        own = (
            ("::1" if address.version == 6 else THIS_COMPUTER)
            if address.is_unspecified
            else str(address)
        )
        url = f"http://{authority(own, listener.getsockname()[1])}/" + (
            f"?token={token}" if token else ""
        )
        print(f"The panel is at {url}", flush=True)
        if address.is_unspecified:
            print(f"On a tablet, put this computer's own address in place of {own}.")
        print("Press Ctrl-C to close it.", flush=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        running = Panel(plan, connect)
        try:
            if isinstance(running.desk.boards, Real):
                running.desk.boards.wait_for_devices()
            with listen(str(address), port) as listener:
                asyncio.run(serve(running, listener, token, ready))
        finally:
            running.desk.boards.close()
