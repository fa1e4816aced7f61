"""Shapes in the whole plane: bounding boxes, and the bound that prunes their sweeps."""
