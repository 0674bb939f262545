"""The error that stops a campaign whose input was sound."""


class CampaignError(Exception):
    """The disk, the network or the cluster failed. What is stored is intact, and the message says how to go on."""
