"""What a column's name or unit says about it."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from .file_part import Channel, Kind

SECONDS = {"min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SPELLINGS = {
    "V": "v volt volts",
    "mV": "mv millivolt millivolts mvolt mvolts",
    "uV": "uv μv microvolt microvolts uvolt uvolts microv æv",
    "counts": "count counts adc adu lsb bits",
    "deg": "deg degs degree degrees ° grad grados graus degré degrés",
    "rad": "rad rads radian radians",
    "min": "min minutes",
    "s": "s sec secs second seconds seg sek",
    "ms": "ms msec msecs millis millisec millisecond milliseconds",
    "us": "us μs usec micros microsec microsecond microseconds",
    "ns": "ns nanoseconds",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_NO_UNIT = {"", "*", "-", "?", "n/a", "na", "none", "no_units", "unitless", "unknown"}
_RELATIVE = {"%", "%mvc", "% mvc", "a.u.", "au"}
_NOT_VOLTAGE = re.compile(r"[gn]|kg|[cm]?m|n[.· ]?m?m|k?hz|k?pa|°c|bpm|mmhg|cmh2o|\w*siemens?|.+/.+", re.I)
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_TIME = re.compile(
    r"\b(time(stamp)?s?|timestampsync|datetime|zeit|temps|tiempo|tempo|tijd|waktu|czas|elapsed|unix|epoch)\b"
    r"|^(t|ts|x value|clock|時間|时间|время)$"
)
_COUNTER = re.compile(
    r"(sample|frame|row|packet)s?( (index|idx|number|num|no|nr|n|id|count|counter))?"
    r"|index|idx|n ?seq|seq|counter|sub frame|unnamed|n|no|nr"
)
_ANGLE = re.compile(r"\b(angles?|ang|gonio\w*|\w*winkel|[aáâ]ngulo|angolo|sudut|theta)\b")
_JOINT = re.compile(r"\b(elbow|flexion)\b")
_COORDINATE = re.compile(
    r"\b(shoulder|wrist|hip|knee|ankle|pelvis|lumbar|arm) (elev|elv|flex|ext|add|abd|rot|dev|tilt|list|bend)"
    r"(ion|ation|ension|uction|iation|ing)?\b|\bpro sup\b"
)
_EMG = re.compile(r"emg|\b(exg|myoware)\b")
_LEG = r"femor|\bvast[ou]|tibial|s[oó]leo|soleus|gastroc|gemelo|gl[uú]te|hamstring|semi ?(tend|memb)|[cq]uadr[ií]cep"
_LEG_INITIALS = {"rf", "bf", "vm", "vl", "st", "ta"}
_MUSCLE = re.compile(
    r"\b(bic|tri|bb|tb|muscle)\b|b[ií][cz]ep|tr[ií][cz]ep|brachi|delt|trapez|flexor|extensor|pector|ancon"
    rf"|pronat|rectus|{_LEG}"
)
_OTHER = re.compile(
    r"\b(acc[xyz]?|accel\w*|gyr\w*|mag[xyz]?|magnet\w*|ppg|ecg|ekg|eeg|eog|eda|gsr|bvp|resp|force|torque"
    r"|moment|pressure|temp|temperature|battery|status|trigger|sync|markers?|events?|label|class|stimulus"
    r"|velocity|vel|speed|comments?|digital|reserve|residual|actuator)\b"
)
_PROTOCOL = re.compile(r"\b(activity|load|weight|trial|repetition|rep|id)\b")
_PERSONAL = re.compile(
    r"\b(\w*name|patient|subject|participant|born|birth\w*|dob|d o b|operator|nom|nombre|geb\w+)\b"
)


@functools.lru_cache(maxsize=1024)
def words(name: str) -> str:
    """'BicepsEMG_2' as 'biceps emg', so that patterns need not care how a name is written."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W\d_]+", spaced.lower()))


def repaired(text: str) -> str:
    """Text that a library decoded wrongly: bytes kept as surrogates, or UTF-8 taken for Latin-1."""
    try:
        data = text.encode("latin-1", "surrogateescape")
        return data.decode()
    except UnicodeEncodeError:
        return text.encode(errors="replace").decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def tidy_unit(text: object) -> str | None:
    """The usual spelling of a known unit, any other as written, and None for no unit."""
    written = unicodedata.normalize("NFKC", repaired(str(text or ""))).strip("()[] \0")
    if written.lower() in _NO_UNIT:
        return None
    return "counts" if "counts" in written.lower() else _UNITS.get(written.casefold(), written)


def is_unit(text: str) -> bool:
    unit = tidy_unit(text)
    return (
        unit is None or unit in _SPELLINGS or unit.lower() in _RELATIVE or bool(_NOT_VOLTAGE.fullmatch(unit))
    )


def split_unit(name: str) -> tuple[str, str | None]:
    """'EMG (mV)', 'emg_mV' or 'EMG / mV' as a name and a unit. 'EMG (left)' has no unit."""
    name = re.sub(
        r"(?<![^\W_])([muμ])[ _](?=V\W*$)", r"\1", unicodedata.normalize("NFKC", name).strip(), flags=re.I
    )
    if (match := _BRACKETS.fullmatch(name)) and is_unit(match[2]):
        return match[1], tidy_unit(match[2])
    match = re.fullmatch(r"(.*?)(?:[\s_/,.-]+(?:in\s)?|(?<=[a-z]{2})(?=[A-Z]))([^\s_/,.-]+)", name)
    if match and (unit := tidy_unit(match[2])) in _SPELLINGS:
        return match[1], unit
    return name, None


def time_unit(name: str) -> str | None:
    """The unit that a time column's name gives, as in 'Time (ms)', 'unix_ms_utc' or 'millis'."""
    units = (_UNITS.get(word) for word in words(name).split())
    return next((unit for unit in units if unit in SECONDS), None)


def is_time(name: str) -> bool:
    stem, unit = split_unit(name)
    bare = words(stem)
    if len(bare) < 3 and re.search(r"\d", stem):
        return False  # S1 and T2 are sensors
    return bool(_TIME.search(bare)) or _UNITS.get(bare) in SECONDS or (bare in ("x", "") and unit in SECONDS)


def is_counter(name: str) -> bool:
    return name == "#" or bool(_COUNTER.fullmatch(words(name)))


def is_personal(name: str) -> bool:
    """Whether a field of this name may hold who was recorded, or when they were born."""
    return bool(_PERSONAL.search(words(name)))


def is_elbow(name: str) -> bool:
    return "elbow" in words(name)


def says_emg(name: str) -> bool:
    return bool(_EMG.search(words(name)))


def says_angle(name: str) -> bool:
    return bool(_ANGLE.search(words(name)) or _JOINT.search(words(name)))


def of_the_leg(names: Iterable[str]) -> bool:
    """Whether these channels' names show a recording of the leg, and none of the arm."""
    texts = set(map(words, names))
    leg = {text for text in texts if re.search(_LEG, text)}
    return bool(leg or len(texts & _LEG_INITIALS) > 1) and not any(map(_MUSCLE.search, texts - leg))


def guess_kind(name: str, unit: str | None = None) -> Kind | None:
    """What a name and a unit make plain; None if they could be anything."""
    text = words(name)
    if unit in ("deg", "rad"):
        return "angle"
    if _OTHER.search(text) or unit in SECONDS or _NOT_VOLTAGE.fullmatch(unit or ""):
        return "other"
    if _ANGLE.search(text):
        # A goniometer's volts are no angle yet.
        return "other" if unit in ("V", "mV", "uV", "counts") else "angle"
    if _EMG.search(text) or _MUSCLE.search(text):
        return "emg"
    if _PROTOCOL.search(text):
        return "other"
    return "angle" if unit is None and (_JOINT.search(text) or _COORDINATE.search(text)) else None


def kind_of(channel: Channel) -> Kind | None:
    return channel.kind or guess_kind(channel.name, channel.unit)


def is_telling(name: str) -> bool:
    """Whether this reads like the name of a column in a recording."""
    return is_time(name) or guess_kind(name) in ("emg", "angle")
