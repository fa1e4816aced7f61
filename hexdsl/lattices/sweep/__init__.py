"""From diagrams to a machine that decides a site at a time; from that to a process or counts."""
