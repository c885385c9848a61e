import argparse
import ipaddress
import os
import signal
import socket
import sys

from dss.cli.project import database
from dss.cli.watched_worker import WatchedWorker
from dss.ops.home import data_folder, in_turn
from solvers.core.errors import BadInputError

HELP = "migrate, then run the web server and a worker"
# Some of them only wait for what another is reading.
WEB_THREADS = 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="add generated demo plants and users")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port (default: %(default)s)")


def run(args: argparse.Namespace) -> int:
    listener = _bind(args.host, args.port)
    is_local = ipaddress.ip_address(listener.getsockname()[0]).is_loopback
    # Of two servers that start on one folder, the second waits here and then finds the work done.
    with database(), in_turn(data_folder() / "starting.lock"):
        _prepare_data(args.demo, is_local)
    from django.conf import settings
    from waitress import create_server

    from dss.wsgi import application

    settings.ALLOWED_HOSTS += [args.host] if is_local or os.environ.get("FORNADA_HOSTS") else ["*"]
    try:
        server = create_server(
            application,
            sockets=[listener],
            threads=WEB_THREADS,
            ident="Fornada",
            clear_untrusted_proxy_headers=not settings.FORNADA_HTTPS,
        )
    except OSError as error:
        raise _cannot_listen(args.host, args.port, error) from None
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with WatchedWorker():
        _greet(listener, args.demo)
        server.run()
    return 0


def _prepare_data(with_demo: bool, is_local: bool) -> None:
    from dss import demo
    from dss.ops.backups.services import migrate

    if saved := migrate():
        print(f"The database is upgraded. Its earlier state is saved in {saved}.")
    if not is_local and (names := demo.users_with_known_passwords(with_demo)):
        raise BadInputError(
            f"the demo's passwords are public ({', '.join(names)}), so it listens on loopback only. "
            "Set FORNADA_DEMO_PASSWORD and use --demo, or change each with `fornada manage changepassword`."
        )
    if with_demo:
        demo.install()


def _bind(host: str, port: int) -> socket.socket:
    """Claim the address before any slow step. Until the server listens, nothing connects and another may claim it."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    try:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        return listener
    except (OSError, OverflowError, TypeError) as error:
        raise _cannot_listen(host, port, error) from None


def _cannot_listen(host: str, port: int, error: Exception) -> BadInputError:
    return BadInputError(f"cannot listen on {host} port {port}: {error}. Choose another --host or --port.")


def _greet(listener: socket.socket, is_demo: bool) -> None:
    from django.conf import settings
    from django.contrib.auth.models import User

    from dss import demo

    host, port = listener.getsockname()[:2]
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    print(f"Fornada is at {address} (data in {settings.FORNADA_HOME}). Ctrl-C stops it.")
    if is_demo:
        print(demo.how_to_log_in())
    elif not User.objects.exists():
        print("Open that address to create the administrator.")
    sys.stdout.flush()
