"""The smallest edit that makes a refuted claim provable, or a column give its printed numbers."""

from symrep.repair.claims import repair_claim
from symrep.repair.columns import repair_table
from symrep.repair.results import NOTHING_FOUND, Change, Display, Repair, TableRepair

__all__ = ["NOTHING_FOUND", "Change", "Display", "Repair", "TableRepair", "repair_claim", "repair_table"]
