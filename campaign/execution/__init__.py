"""Running cells on Ray actors. Only `local_ray` may import Ray first."""
