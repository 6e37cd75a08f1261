import json
from typing import Annotated

from tieset.cli.signatures import option
from tieset.formats.schema import model_schema


def command(_: Annotated[bool, option("It is JSON either way.", "--json")] = False) -> None:
    """Print the model file's JSON Schema, for an editor's checks and completion."""
    print(json.dumps(model_schema(), indent=1))
