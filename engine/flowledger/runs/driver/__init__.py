"""Takes the scenarios through this process, several, or a cluster, and into the folder."""
