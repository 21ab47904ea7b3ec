"""An everyday model with two rules between fields, and its serializers in each library."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, Literal, Self

import ninja
import pydantic
import serpy
from django.db import connection, models
from django.utils import timezone
from rest_framework import serializers

import eon
from eon.rules import AtLeastOne, Check, Forbidden, Immutable, Required
from eon.types import Date, Integer, String
from eon_django.models import EonModelMixin
from eon_django.rest import EonModelSerializer, EonSerializer

KINDS = [("talk", "Talk"), ("workshop", "Workshop"), ("party", "Party")]


class Venue(models.Model):
    name = models.CharField(max_length=100)
    city = models.CharField(max_length=60)
    code = models.CharField(max_length=10, unique=True)

    class Meta:
        app_label = "benchmarks"

    def __str__(self) -> str:
        return self.name


class Columns(models.Model):
    title = models.CharField(max_length=100)
    notes = models.TextField(blank=True)
    kind = models.CharField(max_length=10, choices=KINDS)
    public = models.BooleanField(default=False)
    start = models.DateField()
    end = models.DateField()
    seats = models.PositiveIntegerField()
    booked = models.PositiveIntegerField()
    price = models.DecimalField(max_digits=8, decimal_places=2)
    created = models.DateTimeField(auto_now_add=True)
    venue = models.ForeignKey(Venue, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        abstract = True
        app_label = "benchmarks"

    def __str__(self) -> str:
        return self.title


class Event(Columns):
    """Its rules are written by hand, in `HandWritten`."""


class TypedEvent(EonModelMixin, Columns):
    eon_decl = {"end": Date(min=eon.Ref("start")), "booked": Integer(max=eon.Ref("seats"))}


class RuledEvent(EonModelMixin, Columns):
    eon_decl = TypedEvent.eon_decl
    eon_rules = [
        Required("notes", when={"kind": "party"}),
        Forbidden("public", when={"kind": "party"}),
        AtLeastOne("notes", "title"),
        Immutable("kind", when={eon.Stored("kind"): "party"}),
        Check(lambda price, seats: price * seats < 1_000_000, at="price"),
    ]


class Unique(Columns):
    slug = models.SlugField(unique=True)


class TypedUnique(EonModelMixin, Columns):
    slug = models.SlugField(unique=True)

    eon_decl = TypedEvent.eon_decl


class HandWritten:
    instance: Any

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        def get(name: str) -> Any:
            return attrs[name] if name in attrs else getattr(self.instance, name)

        if get("end") < get("start"):
            raise serializers.ValidationError({"end": "Must not be before the start."})
        if get("booked") > get("seats"):
            raise serializers.ValidationError({"booked": "Must be at most the seats."})
        return attrs


class FiveMoreByHand(HandWritten):
    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        def get(name: str) -> Any:
            return attrs[name] if name in attrs else getattr(self.instance, name, None)

        if get("kind") == "party" and (get("public") or not get("notes")):
            raise serializers.ValidationError("A party is private, and has notes.")
        if not (get("notes") or get("title")):
            raise serializers.ValidationError("Give notes or a title.")
        if self.instance and self.instance.kind == "party" != get("kind"):
            raise serializers.ValidationError({"kind": "A party stays one."})
        if get("price") * get("seats") >= 1_000_000:
            raise serializers.ValidationError({"price": "Is too high."})
        return super().validate(attrs)


class EditsFields:
    fields: Any

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["notes"].required = True
        del self.fields["public"]


class EditsEveryField:
    fields: Any

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.help_text = "See the manual."


class OverridesGetFields:
    def get_fields(self: Any) -> Any:
        return eon.omit(super().get_fields(), ["public"])  # type: ignore[misc]


def _class(bases: tuple[type, ...], model: Any, **body: Any) -> Any:
    meta = type("Meta", (), {"model": model, "fields": "__all__"})
    return type(f"{model.__name__}Serializer", bases, {"Meta": meta, **body})


def variants(*mixins: type, unique: bool = False, nested: bool = False) -> dict[str, Any]:
    """Return the stock serializer, that with its base class changed, and that with the rules."""
    plain, typed = (Unique, TypedUnique) if unique else (Event, TypedEvent)

    def make(base: type, model: Any, *rules: type) -> Any:
        body = {"venue": _class((base,), Venue)(read_only=True)} if nested else {}
        return _class((*mixins, *rules, base), model, **body)

    return {
        "stock": make(serializers.ModelSerializer, plain, HandWritten),
        "base class changed": make(EonModelSerializer, plain, HandWritten),
        "rules declared": make(EonModelSerializer, typed),
    }


def with_five_rules() -> dict[str, Any]:
    return {
        "stock": _class((FiveMoreByHand, serializers.ModelSerializer), Event),
        "rules declared": _class((EonModelSerializer,), RuledEvent),
    }


class _Mixed(serializers.Serializer[Any]):
    title = serializers.CharField(max_length=100)
    notes = serializers.CharField(allow_blank=True, required=False)
    kind = serializers.ChoiceField(KINDS)
    public = serializers.BooleanField(required=False)
    start = serializers.DateField()
    end = serializers.DateField()
    seats = serializers.IntegerField(min_value=0)
    booked = serializers.IntegerField(min_value=0)
    price = serializers.DecimalField(max_digits=8, decimal_places=2)

    def validate_title(self, title: str) -> str:
        return title.capitalize()


MIXED: dict[str, Any] = {
    "stock": type("Mixed", (HandWritten, _Mixed), {}),
    "base class changed": type("Mixed", (HandWritten, EonSerializer, _Mixed), {}),
    "rules declared": type(
        "Mixed",
        (EonSerializer, _Mixed),
        {
            "title": String(max_length=100),
            "end": Date(min=eon.Ref("start")),
            "booked": Integer(min=0, max=eon.Ref("seats")),
        },
    ),
}


class NinjaIn(ninja.Schema):
    title: str = pydantic.Field(min_length=1, max_length=100)
    notes: str = ""
    kind: Literal["talk", "workshop", "party"]
    public: bool = False
    start: date
    end: date
    seats: int = pydantic.Field(ge=0)
    booked: int = pydantic.Field(ge=0)
    price: Decimal = pydantic.Field(max_digits=8, decimal_places=2)
    venue: int | None = None

    @pydantic.model_validator(mode="after")
    def rules(self) -> Self:
        if self.end < self.start or self.booked > self.seats:
            raise ValueError("The dates or the seats do not go together.")
        return self


class NinjaOut(ninja.Schema):
    id: int
    title: str
    notes: str
    kind: str
    public: bool
    start: date
    end: date
    seats: int
    booked: int
    price: Decimal
    created: datetime
    venue: int | None = pydantic.Field(validation_alias="venue_id")

    @staticmethod
    def resolve_created(event: Event) -> datetime:
        return timezone.localtime(event.created)


class SerpyOut(serpy.Serializer):  # type: ignore[misc]
    id = serpy.IntField()
    title = serpy.StrField()
    notes = serpy.StrField()
    kind = serpy.StrField()
    public = serpy.BoolField()
    start = serpy.Field("start.isoformat", call=True)
    end = serpy.Field("end.isoformat", call=True)
    seats = serpy.IntField()
    booked = serpy.IntField()
    price = serpy.StrField()
    created = serpy.MethodField()
    venue = serpy.Field("venue_id")

    def get_created(self, event: Event) -> str:
        return timezone.localtime(event.created).isoformat().replace("+00:00", "Z")


def document(number: int = 0) -> dict[str, Any]:
    return {
        "title": f"Event {number}",
        "notes": "Bring a laptop.",
        "kind": KINDS[number % 3][0],
        "public": number % 3 == 0,
        "start": f"2027-03-{number % 20 + 1:02}",
        "end": f"2027-03-{number % 20 + 3:02}",
        "seats": 100 + number,
        "booked": number,
        "price": f"{number + 10}.50",
        "venue": None,
    }


def create_rows() -> None:
    """Make the tables, each with the same 100 rows. Every other one has a venue."""
    events: list[Any] = [Event, TypedEvent, RuledEvent]
    with connection.schema_editor() as editor:
        for model in (Venue, Unique, TypedUnique, *events):
            editor.create_model(model)
    venue = Venue._default_manager.create(name="Town hall", city="Leeds", code="LS1")
    for model in events:
        model.objects.bulk_create(
            model(**document(n) | {"venue": venue if n % 2 == 0 else None}) for n in range(100)
        )
        model.objects.update(created=datetime(2026, 11, 5, 9, 30, 15, 123456, UTC))
