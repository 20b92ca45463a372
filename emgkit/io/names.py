"""What a column's name or unit says about it."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from .file_part import Channel, Kind

SECONDS = {"min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}  # in one of each unit of time
SAMPLES = "samples"  # the unit of a time that only counts them
VOLTAGE_UNITS = ("V", "mV", "uV")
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
_UNIT_BY_SPELLING = {spelling: unit for unit, listed in _SPELLINGS.items() for spelling in listed.split()}
_NO_UNIT = {"", "*", "-", "?", "n/a", "na", "none", "no_units", "unitless", "unknown"}
_RELATIVE_UNITS = {"%", "%mvc", "% mvc", "a.u.", "au"}
# The unit of some other sensor: "g", "N.m", "kPa", "microsiemens", or any ratio, such as "deg/s".
_OTHER_UNIT = re.compile(r"[gn]|kg|[cm]?m|n[.· ]?m?m|k?hz|k?pa|°c|bpm|mmhg|cmh2o|\w*siemens?|.+/.+", re.I)

# The place between two words that are written as one, as in "bicepsEMG".
_CAMEL_CASE_BREAK = r"(?<=[a-z]{2})(?=[A-Z])"
# Letters of any alphabet, without digits or underscores: "emg" in "emg_2".
_WORD = re.compile(r"[^\W\d_]+")
# A prefix that stands apart from a final V: "m " in "EMG (m V)".
_DETACHED_PREFIX = re.compile(r"(?<![^\W_])([muμ])[ _](?=V\W*$)", re.I)
# A name that ends in brackets: "EMG (mV)", "Angle [°]".
_ENDS_IN_BRACKETS = re.compile(r"(?P<stem>.*?)\s*[(\[](?P<ending>[^()\[\]]*)[)\]]")
# A name of several words, and the last of them: "emg_mV", "EMG / mV", "time in ms", "angleDeg".
_ENDS_IN_WORD = re.compile(
    rf"(?P<stem>.*?)(?:[\s_/,.-]+(?:in\s)?|{_CAMEL_CASE_BREAK})(?P<ending>[^\s_/,.-]+)"
)
# A multiple of a unit of time: "Time (10 ms)", "t [1/1000 s]".
_SCALED_UNIT = re.compile(r"[(\[][^()\[\]]*\d ?[mµμu]?s(ec)?[)\]]")

# The patterns below are for the `words` of a name, so they need only lower case and single spaces.

# A word for time, as in "unix time" or "zeit". Those of the second line must be the whole name, as in "t".
_TIME = re.compile(
    r"\b(time(stamp)?s?|timestampsync|datetime|zeit|temps|tiempo|tempo|tijd|waktu|czas|elapsed|unix|epoch)\b"
    r"|^(t|ts|x value|clock|時間|时间|время)$"
)
# Samples as the unit of time: "time samples", "time in frames". But "sample time" may be in seconds.
_IN_SAMPLES = re.compile(
    r"(?<!^)\b(samples?|smpl?s?|samp|frames?|(data ?)?points|pts|index|idx|muestras|amostras|[eé]chantillons)\b"
)
# The whole name of a column that counts the rows: "sample index", "frame", "nseq".
_COUNTER = re.compile(
    r"(sample|frame|row|packet)s?( (index|idx|number|num|no|nr|n|id|count|counter))?"
    r"|index|idx|n ?seq|seq|counter|sub frame|unnamed|n|no|nr"
)
# A word for an angle: "elbow angle", "goniometer", "gelenkwinkel".
_ANGLE = re.compile(r"\b(angles?|ang|gonio\w*|\w*winkel|[aáâ]ngulo|angolo|sudut|theta)\b")
# The joint or its movement, which may stand for its angle: "right elbow".
_JOINT = re.compile(r"\b(elbow|flexion)\b")
# Another joint's angle in a model of the body: "r shoulder elev", "hip adduction", "pro sup".
_COORDINATE = re.compile(
    r"\b(shoulder|wrist|hip|knee|ankle|pelvis|lumbar|arm) (elev|elv|flex|ext|add|abd|rot|dev|tilt|list|bend)"
    r"(ion|ation|ension|uction|iation|ing)?\b|\bpro sup\b"
)
# EMG, or a sensor of it: "semg", "exg channel", "myoware".
_EMG = re.compile(r"emg|\b(exg|myoware)\b")
# A muscle of the leg: "biceps femoris", "vasto medial".
_LEG_MUSCLE = re.compile(
    r"femor|\bvast[ou]|tibial|s[oó]leo|soleus|gastroc|gemelo|gl[uú]te|hamstring|semi ?(tend|memb)"
    r"|[cq]uadr[ií]cep"
)
_LEG_INITIALS = {"rf", "bf", "vm", "vl", "st", "ta"}  # rectus femoris, biceps femoris, and so on
# Any muscle: "bic", "bíceps", "anterior deltoid", "soleus".
_MUSCLE = re.compile(
    r"\b(bic|tri|bb|tb|muscle)\b|b[ií][cz]ep|tr[ií][cz]ep|brachi|delt|trapez|flexor|extensor|pector|ancon"
    rf"|pronat|rectus|{_LEG_MUSCLE.pattern}"
)
# A signal that is neither EMG nor an angle, even beside a muscle's name: "biceps accx", "emg status".
_OTHER_SIGNAL = re.compile(
    r"\b(acc[xyz]?|accel\w*|gyr\w*|mag[xyz]?|magnet\w*|ppg|ecg|ekg|eeg|eog|eda|gsr|bvp|resp|force|torque"
    r"|moment|pressure|temp|temperature|battery|status|trigger|sync|markers?|events?|label|class|stimulus"
    r"|velocity|vel|speed|comments?|digital|reserve|residual|actuator)\b"
)
# A fact about the trial: "load kg". A muscle's name overrules it, as in "biceps activity".
_PROTOCOL = re.compile(r"\b(activity|load|weight|trial|repetition|rep|id)\b")
# Who was recorded, or when they were born: "surname", "date of birth", "geburtsdatum".
_PERSONAL = re.compile(
    r"\b(\w*name|patient|subject|participant|born|birth\w*|dob|d o b|operator|nom|nombre|geb\w+)\b"
)


@functools.lru_cache(maxsize=1024)  # each name is asked many questions
def words(name: str) -> str:
    """'BicepsEMG_2' as 'biceps emg', so that patterns need not care how a name is written."""
    name = unicodedata.normalize("NFKC", name)
    spaced = re.sub(_CAMEL_CASE_BREAK, " ", name)
    return " ".join(_WORD.findall(spaced.lower()))


def repair_encoding(text: str) -> str:
    """Text that a library decoded wrongly: bytes kept as surrogates, or UTF-8 taken for Latin-1."""
    try:
        data = text.encode("latin-1", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="replace").decode()
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def tidy_unit(text: object) -> str | None:
    """The usual spelling of a known unit, any other as written, and None for no unit."""
    written = repair_encoding(str(text or ""))
    written = unicodedata.normalize("NFKC", written).strip("()[] \0")
    if written.lower() in _NO_UNIT:
        return None
    if "counts" in written.lower():
        return "counts"
    return _UNIT_BY_SPELLING.get(written.casefold(), written)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit that the kit knows, or says that there is none."""
    unit = tidy_unit(text)
    if unit is None:
        return True
    return unit in _SPELLINGS or unit.lower() in _RELATIVE_UNITS or bool(_OTHER_UNIT.fullmatch(unit))


def split_unit(name: str) -> tuple[str, str | None]:
    """'EMG (mV)', 'emg_mV' or 'EMG / mV' as a name and a unit. 'EMG (left)' has no unit."""
    name = unicodedata.normalize("NFKC", name).strip()
    name = _DETACHED_PREFIX.sub(r"\1", name)

    match = _ENDS_IN_BRACKETS.fullmatch(name)
    if match and is_unit(match["ending"]):
        return match["stem"], tidy_unit(match["ending"])

    # Without brackets, only the units of _SPELLINGS count: the "g" of "sensor_g" need not be one.
    match = _ENDS_IN_WORD.fullmatch(name)
    if match and tidy_unit(match["ending"]) in _SPELLINGS:
        return match["stem"], tidy_unit(match["ending"])
    return name, None


def time_unit(name: str) -> str | None:
    """The unit that a time column's name gives, as in 'Time (ms)', 'unix_ms_utc', 'millis' or 'Time [samples]'."""
    if _SCALED_UNIT.search(name):
        return None
    for word in words(name).split():
        unit = _UNIT_BY_SPELLING.get(word)
        if unit in SECONDS:
            return unit
    return SAMPLES if _IN_SAMPLES.search(words(name)) else None


def is_time(name: str) -> bool:
    """Whether this is the name of a time column, such as 'Time (s)', 'millis' or 'X [s]'."""
    stem, unit = split_unit(name)
    text = _IN_SAMPLES.sub("", words(stem)).strip()
    if len(text) <= 2 and re.search(r"\d", stem):
        return False  # S1 and T2 are sensors
    if _TIME.search(text) or _UNIT_BY_SPELLING.get(text) in SECONDS:
        return True
    return text in ("x", "") and unit in SECONDS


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


def are_leg_muscles(names: Iterable[str]) -> bool:
    """Whether these channels' names show a recording of the leg, and none of the arm."""
    texts = {words(name) for name in names}
    leg_muscles = {text for text in texts if _LEG_MUSCLE.search(text)}
    if any(_MUSCLE.search(text) for text in texts - leg_muscles):
        return False
    return bool(leg_muscles) or len(texts & _LEG_INITIALS) > 1  # one pair of letters could mean anything


def guess_kind(name: str, unit: str | None = None) -> Kind | None:
    """The kind of signal that a name and a unit show; None if it could be anything."""
    text = words(name)
    if unit in ("deg", "rad"):
        return "angle"
    if _OTHER_SIGNAL.search(text) or unit in SECONDS or _OTHER_UNIT.fullmatch(unit or ""):
        return "other"
    if _ANGLE.search(text):
        # A goniometer's volts are no angle yet.
        return "other" if unit in VOLTAGE_UNITS or unit == "counts" else "angle"
    if _EMG.search(text) or _MUSCLE.search(text):
        return "emg"
    if _PROTOCOL.search(text):
        return "other"
    if unit is None and (_JOINT.search(text) or _COORDINATE.search(text)):
        return "angle"
    return None


def channel_kind(channel: Channel) -> Kind | None:
    """The kind of signal that the device says this is, or else that its name and unit show."""
    return channel.kind or guess_kind(channel.name, channel.unit)


def is_known_title(name: str) -> bool:
    """Whether this names the time, EMG or an angle, as a recording's column does and other text seldom does."""
    return is_time(name) or guess_kind(name) in ("emg", "angle")
