"""What routes cost beyond their length, and the weights of that."""
