"""The output formats by name. A new one is a subclass of `CfFormat`, an entry here and its name in the settings."""

from gridemis.outputs.cam import CamFormat
from gridemis.outputs.cf import CfFormat
from gridemis.outputs.hemco import HemcoFormat
from gridemis.outputs.settings import OutputSettings

_FORMATS = {"cf": CfFormat, "hemco": HemcoFormat, "cam": CamFormat}


def format_of(settings: OutputSettings) -> CfFormat:
    return _FORMATS[settings.format](settings)
