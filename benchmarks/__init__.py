"""Speed and quality benchmarks: `python -m benchmarks NAME`, with MCTP_DATA naming the data folder."""
