import argparse

from dss.cli.project import require_database
from solvers.core.errors import BadInputError
from solvers.files.reading import unknown_id

HELP = "print a new API token for a user"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("user", metavar="USER")


def run(args: argparse.Namespace) -> int:
    require_database()
    from django.contrib.auth.models import User
    from knox.models import AuthToken

    users = {user.username: user for user in User.objects.filter(is_active=True)}
    if faults := list(unknown_id("USER", "active user", args.user, users)):
        raise BadInputError(*faults)
    print(AuthToken.objects.create(users[args.user])[1])
    return 0
