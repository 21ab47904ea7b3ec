"""A record whose every rule is a user's Python code, in eon and in pydantic."""

from typing import Annotated, Any

from pydantic import AfterValidator, TypeAdapter, ValidationInfo
from typing_extensions import TypedDict

import eon

DOCUMENT = {"code": " tea ", "colour": "#00ff00", "step": 5, "count": 20}


class Code(eon.Prim[str]):
    def normalize(self, term: Any, params: eon.Params) -> Any:
        return term.strip().upper()

    def validate(self, term: Any, params: eon.Params) -> Any:
        return term.isalpha()


class Colour(eon.Prim[int]):
    def validate(self, term: Any, params: eon.Params) -> Any:
        return len(term) == 7 and term.startswith("#")

    def convert(self, term: Any, params: eon.Params) -> int:
        return int(term[1:], 16)


class Positive(eon.Prim[int]):
    def validate(self, term: Any, params: eon.Params) -> Any:
        return type(term) is int and term > 0


class Multiple(eon.Prim[int]):
    parameters = ["step"]

    def validate(self, term: Any, params: eon.Params) -> Any:
        return type(term) is int and term % params["step"] == 0


def code(term: str) -> str:
    term = term.strip().upper()
    if not term.isalpha():
        raise ValueError
    return term


def colour(term: str) -> int:
    if len(term) != 7 or not term.startswith("#"):
        raise ValueError
    return int(term[1:], 16)


def positive(term: int) -> int:
    if term <= 0:
        raise ValueError
    return term


def multiple(term: int, info: ValidationInfo) -> int:
    if term % info.data["step"]:
        raise ValueError
    return term


class Item(TypedDict):
    code: Annotated[str, AfterValidator(code)]
    colour: Annotated[str, AfterValidator(colour)]
    step: Annotated[int, AfterValidator(positive)]
    count: Annotated[int, AfterValidator(multiple)]


with_eon = eon.as_type({"code": Code, "colour": Colour, "step": Positive, "count": Multiple}).check
with_pydantic = TypeAdapter(Item).validate_python
