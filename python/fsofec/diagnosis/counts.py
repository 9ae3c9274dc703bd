"""What the counts alone say of a failure, for a scheme with no diagnosis of its own."""

from ..receive.reception import Reception
from ..receive.results import describe_channel
from ..units import quantity


def count_findings(reception: Reception) -> list[str]:
    link = reception.link
    if not reception.codewords:
        longest = max(log.samples / log.sample_rate for log in reception.logs)
        return [
            f"No whole frame of {link.name} in {quantity(longest, 's')}, and a frame lasts "
            f"{quantity(link.frame_seconds, 's')}. Check the beam, the channel, the sample rate "
            "and --link."
        ]
    if not reception.failed_codewords:
        return []
    failed = f"{reception.failed_codewords:,} of {reception.codewords:,} codewords failed"
    return [", with ".join([failed, *describe_channel(link, reception.channel())]) + "."]
