"""What several benchmarks share: records, scores, child processes and output."""
