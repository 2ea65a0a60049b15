"""The smallest edit that makes a refuted claim provable, or a column give its printed numbers."""
