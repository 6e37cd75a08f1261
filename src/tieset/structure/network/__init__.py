"""Networks: reduced as far as they go, then swept along a narrow frontier."""
