"""From the traces to the result files: rows, domains, findings and the manifest's account."""
