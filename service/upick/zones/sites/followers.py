"""Let the features above keep up with a site's changes, as `zones.followers` does for a zone's."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from upick.zones.followers import Followers
from upick.zones.records import StoredZone
from upick.zones.sites.records import StoredSite


@dataclass(frozen=True)
class Departure:
    """The zone is about to leave the site, or to be deleted. The site's new orders wait."""

    site: str
    zone: StoredZone


@dataclass(frozen=True)
class Rehoming:
    """These SKUs have come to stand in a zone of the site, or ceased to. The site's new orders wait."""

    site: str
    skus: Collection[str]
    # By a zone's id, the SKU of each item id that the zone no longer knows.
    gone: Mapping[int, Mapping[int, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class SiteItemDeletion:
    """The site is locked, and the SKU is gone from it and from all its zones."""

    site: StoredSite
    sku: str


site_item_deletions = Followers[SiteItemDeletion]()
departures = Followers[Departure]()
rehomings = Followers[Rehoming]()
