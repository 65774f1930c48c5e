from xml.etree import ElementTree

from kbf_tracker.io.configuration.presets import config_file


def settings(name):
    """Fast DDS 3 writes heartbeat_period where Fast DDS 2 writes heartbeatPeriod."""
    root = ElementTree.parse(config_file(name)).getroot()
    for properties in root.iterfind(".//{*}properties"):
        properties[:] = [one for one in properties if "type_propagation" not in one[0].text]
    return [(one.tag.replace("_", "").lower(), (one.text or "").strip()) for one in root.iter()]


def test_the_profiles_for_two_hosts_differ_only_in_what_the_releases_of_fast_dds_need():
    assert settings("fastdds2_two_hosts.xml") == settings("fastdds3_two_hosts.xml")
