"""What a body may look like, on a plain view and on a DRF view."""

import codecs
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import JsonResponse
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import path
from rest_framework import parsers
from rest_framework.decorators import api_view, parser_classes
from rest_framework.exceptions import APIException
from rest_framework.response import Response

import eon
from eon import types as t
from eon.world import Amount, Country, Currency, Phone
from eon_django.rest import EonJSONParser, validate_body, validate_query

pytestmark = pytest.mark.urls(__name__)

JSON, FORM = "application/json", "application/x-www-form-urlencoded"


class FileText(eon.Prim):
    def validate(self, term, params):
        return isinstance(term, UploadedFile)

    def convert(self, term, params):
        return term.read().decode()


FIELDS = {
    "name": t.String,
    "lo": t.Integer,
    "hi": t.Integer(min=eon.Ref("lo")),
    "address": {"city": t.String},
    "phone": Phone,
    "country": Country,
    "pay": t.Tagged("kind", {"card": {"number": t.String}, "cash": {}}),
    "amount": Amount,
    "currency": Currency,
    "extra": t.Any,
    "ratio": t.Float,
    "exact": t.Decimal,
    "gift": t.Boolean,
    "count": t.Integer | None,
    "lines": t.ListOf({"sku": t.String}),
    "tags": t.ListOf(t.String),
    "file": FileText,
}
DECL = {key: t.Optional(spec) for key, spec in FIELDS.items()}
METHODS = ["POST", "PUT", "PATCH"]


@validate_body(DECL)
def plain(request):
    files = request.FILES if request.content_type != FORM else ()
    return JsonResponse(request.checked_body, headers={"Files": ",".join(files)})


@api_view(METHODS)
@validate_body(DECL)
def drf(request):
    return JsonResponse(request.checked_body, headers={"Files": ",".join(request.FILES)})


@validate_query(DECL)
def query(request):
    return JsonResponse(request.checked_query)


class LowerCaseParser(parsers.JSONParser):
    def parse(self, *args, **kwargs):
        return {key.lower(): value for key, value in super().parse(*args, **kwargs).items()}


@api_view(["POST"])
@parser_classes([LowerCaseParser])
@validate_body(DECL)
def own_parser(request):
    return Response(request.checked_body)


@api_view(["POST"])
@parser_classes([EonJSONParser])
def parsed(request):
    return Response({"data": request.data, "size": len(request.body)})


urlpatterns = [path(view, globals()[view]) for view in ("plain", "drf", "query", "own_parser")]
urlpatterns.append(path("parsed", parsed))


@pytest.fixture(params=["/plain", "/drf"])
def url(request):
    return request.param


@pytest.fixture
def send(client, url):
    def send(body, content_type=JSON, method="POST"):
        data = json.dumps(body) if isinstance(body, dict) else body
        response = client.generic(method, url, data, content_type)
        return response.status_code, response.json()

    return send


def multipart(data):
    return encode_multipart(BOUNDARY, data)


LATIN_PART = multipart({"name": "?sa"}).replace(b"?", b"\xc5")
TEXT = '{"name": "Åsa"}'
ENCODED = {
    "utf-8": (TEXT.encode(), JSON),
    "utf-8 with a mark": (TEXT.encode("utf-8-sig"), JSON),
    "utf-16 with a mark": (TEXT.encode("utf-16"), JSON),
    "utf-16-le": (TEXT.encode("utf-16-le"), JSON),
    "utf-16-be, declared loosely": (TEXT.encode("utf-16-be"), f"{JSON}; charset=utf-16"),
    "a mark against the header": (codecs.BOM_UTF8 + TEXT.encode(), f"{JSON}; charset=latin-1"),
    "utf-32": (TEXT.encode("utf-32"), JSON),
    "windows-1252": (TEXT.encode("cp1252"), 'Application/JSON; charset="Windows-1252"'),
}
OTHER_TYPES = {
    "+json": (TEXT.encode(), "application/vnd.shop+json; v=2"),
    "form": (b"name=%C3%85sa", FORM),
    "form, not escaped": ("name=Åsa".encode("utf-8-sig"), FORM),
    "form in latin-1": (b"name=%C5sa", f"{FORM}; charset=iso-8859-1"),
    "multipart": (multipart({"name": "Åsa"}), MULTIPART_CONTENT),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", ENCODED | OTHER_TYPES)
def test_every_encoding_gives_the_same_value(send, case, method):
    assert send(*(ENCODED | OTHER_TYPES)[case], method) == (200, {"name": "Åsa"})


@pytest.mark.parametrize("content_type", [JSON, FORM, "text/plain"])
def test_an_empty_body_is_an_empty_object(send, content_type):
    assert send(b"", content_type) == (200, {})


@pytest.mark.parametrize(
    "content_type",
    ["text/plain", "", *(f"{JSON}; charset={name}" for name in ("nope", "bz2", "punycode"))],
)
def test_another_media_type_or_charset_is_415(send, content_type):
    status, answer = send(b"{}", content_type)
    assert (status, list(answer)) == (415, ["detail"])


@pytest.mark.parametrize(
    ("body", "content_type", "words"),
    [
        (b'{\n  "name": }', JSON, "Malformed JSON at line 2, column 11"),
        (b'{\n "name": "\xc5sa"}', JSON, "not valid UTF-8 at line 2, column 11"),
        (TEXT.encode("utf-16")[:-1], JSON, "not valid UTF-16"),
        (b"[" * 200_000, JSON, "more than 64 levels"),
        (b"name=\xc5sa", FORM, "not valid UTF-8 at line 1, column 6"),
        (b'{"name": "x"}', FORM, "looks like JSON"),
        (b"x", "multipart/form-data", "boundary"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_an_unreadable_body_is_400_with_the_cause(send, body, content_type, words):
    status, answer = send(body, content_type)
    assert status == 400
    assert words in answer["detail"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("body", "content_type"),
    [(b"name=%C5sa", FORM), (LATIN_PART, MULTIPART_CONTENT)],
    ids=["form", "multipart"],
)
def test_undecodable_form_data_is_refused_at_its_field(send, body, content_type, method):
    errors = {"name": ["Has bytes that are not valid UTF-8."]}
    assert send(body, content_type, method) == (400, errors)


def test_a_replacement_character_that_was_sent_is_kept(send):
    expected = (200, {"name": "\ufffd"})
    assert send(b"name=%EF%BF%BD", FORM) == expected
    assert send(multipart({"name": "\ufffd"}), MULTIPART_CONTENT) == expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", ["+json", "form", "multipart"])
def test_a_body_past_the_size_limit_is_413(send, settings, case, method):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 5
    expected = {"detail": "The body must be at most 5 bytes."}
    assert send(*OTHER_TYPES[case], method) == (413, expected)


@pytest.mark.parametrize("method", METHODS)
def test_too_many_fields_or_files_is_413(send, settings, method):
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS, settings.DATA_UPLOAD_MAX_NUMBER_FILES = 5, 1
    fields = (413, {"detail": "The body must have at most 5 fields."})
    assert send("tags=a&" * 9, FORM, method) == fields
    assert send(multipart({"tags": ["a"] * 9}), MULTIPART_CONTENT, method) == fields
    files = multipart({key: SimpleUploadedFile("a.txt", b"a") for key in "ab"})
    assert send(files, MULTIPART_CONTENT, method)[0] == 413


@pytest.mark.parametrize("method", METHODS)
def test_declared_files_are_checked_and_others_left_to_the_view(client, url, settings, method):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 50  # Which does not count files.
    files = {key: SimpleUploadedFile("a.txt", b"text" * 25) for key in ("file", "photo")}
    response = client.generic(method, url, multipart({"lo": 1, **files}), MULTIPART_CONTENT)
    assert response.json() == {"lo": 1, "file": "text" * 25}
    assert response["Files"] == "file,photo"


def test_a_drf_view_keeps_its_own_parsers(client):
    assert client.post("/own_parser", {"LO": "1"}, JSON).json() == {"lo": 1}
    assert client.post("/own_parser", "lo=1", FORM).status_code == 415


@pytest.mark.parametrize("body", ['["name", "x"]', "null", '"name"'])
def test_a_body_that_is_no_object_is_a_non_field_error(send, body):
    status, errors = send(body)
    assert (status, list(errors)) == (400, ["non_field_errors"])


def places(errors, path=()):
    if isinstance(errors, list):
        return [".".join(path)]
    return [place for key, inner in errors.items() for place in places(inner, (*path, key))]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"name": "", "lo": 5, "hi": 1}, ["name", "hi"]),
        ({"country": "ZZ", "phone": "1"}, ["country"]),
        ({"pay": {"kind": "card", "number": 7}}, ["pay.number"]),
        ({"amount": "1.50", "currency": "JPY"}, ["amount"]),
        ({"lines": [{"sku": "A"}, {}]}, ["lines.1.sku"]),
        ({"name": "a\0b"}, ["name"]),
        ({"name": "\ud800"}, ["name"]),
        ({"\ud800": 1, "a\0": 1}, ["\\ud800", "a\\x00"]),
        ({"extra": {"a": ["\ud800"]}}, ["extra.a.0"]),
        ({"ratio": "nan", "exact": "sNaN"}, ["ratio", "exact"]),
        ({"ratio": "1e400", "exact": "1e999999999"}, ["ratio", "exact"]),
        ('{"ratio": NaN, "exact": 1e999999999}', ["ratio", "exact"]),
        ('{"exact": 0.12345678901234567891}', ["exact"]),
        ({"lo": "9" * 5000}, ["lo"]),
        (f'{{"lo": {"9" * 5000}}}', ["lo"]),
        (f'{{"extra": {"[" * 99}{"]" * 99}}}', ["extra" + ".0" * 63]),
    ],
    ids=lambda each: ascii(each)[:30],
)
def test_each_error_is_at_its_place(send, body, expected):
    status, errors = send(body)
    assert (status, places(errors)) == (400, expected)


def test_an_unknown_key_gets_a_suggestion(send):
    assert "city" in send({"address": {"ctiy": "Oslo"}})[1]["address"]["ctiy"][0]


def test_fields_take_parameters_from_their_siblings(send):
    sent = {"phone": "020 7946 0018", "country": "GB", "amount": "1.234", "currency": "KWD"}
    assert send(sent) == (200, sent | {"phone": "+442079460018"})


FLAT = {"address.city": "Oslo", "lines[0].sku": "A", "tags": ["a", "b"], "lo": "", "count": ""}
NESTED = {"address": {"city": "Oslo"}, "lines": [{"sku": "A"}], "tags": ["a", "b"], "count": None}


def test_multipart_gives_the_same_value_as_json(send):
    assert send(multipart(FLAT), MULTIPART_CONTENT) == send(NESTED) == (200, NESTED)


def test_a_query_gives_the_same_value_as_json(client):
    assert client.get("/query", FLAT).json() == NESTED


def test_an_unreadable_query_is_400(client, settings):
    assert client.get("/query?name=%C5").json() == {"name": ["Has bytes that are not valid UTF-8."]}
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 1
    response = client.get("/query?lo=1&hi=2")
    assert response.status_code == 400
    assert response.json() == {"detail": "The query must have at most 1 parameters."}


@pytest.mark.parametrize("case", ENCODED)
def test_the_parser_reads_every_encoding_and_leaves_the_body(client, case):
    body, content_type = ENCODED[case]
    response = client.generic("POST", "/parsed", body, content_type)
    assert response.json() == {"data": {"name": "Åsa"}, "size": len(body)}


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ("[" * 200_000, "detail"),
        ('{"a": ' + "[" * 64 + "]" * 64 + "}", "a"),
        ('{"a": NaN}', "a"),
        ('{"a": -' + "9" * 5000 + "}", "a"),
    ],
    ids=["recursion", "depth", "nan", "digits"],
)
def test_the_parser_refuses_what_ordinary_fields_would_let_through(client, body, place):
    response = client.post("/parsed", body, JSON)
    assert (response.status_code, list(response.json())) == (400, [place])


def test_the_parser_takes_text_that_only_looks_like_a_bad_number(client):
    data = {"a": "NaN", "b": "9" * 5000, "c": json.loads("[" * 63 + "]" * 63)}
    assert client.post("/parsed", data, JSON).json()["data"] == data


def test_the_parser_holds_the_size_limit_on_any_stream(client, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 5
    assert client.post("/parsed", TEXT, JSON).status_code == 413
    with pytest.raises(APIException, match="at most 5 bytes"):
        EonJSONParser().parse(io.BytesIO(TEXT.encode()))
