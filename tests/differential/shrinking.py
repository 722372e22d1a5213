"""Makes a protocol that shows a disagreement as small as it can be."""


def shrunk(protocol, finding, findings_of):
    """A protocol with the same sort of disagreement, from which no single part can be dropped, and that disagreement.

    `findings_of(protocols)` yields (protocol, disagreement) for those that are well formed.
    """
    while alike := [pair for pair in findings_of(list(protocol.simpler())) if pair[1][:2] == finding[:2]]:
        protocol, finding = min(alike, key=lambda pair: len(pair[0].text))
    return protocol, finding
