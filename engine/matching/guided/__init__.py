"""The guided scan of LeFever and De Luca (1982), and the queries that it makes."""
