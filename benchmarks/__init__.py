"""Speed and memory against pgmpy and pyAgrum. Run ``make bench``; see docs/performance.md."""
