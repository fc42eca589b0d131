"""Ask/tell optimisers, composed from models and clusterings."""
