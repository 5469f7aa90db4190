"""Active cases, recoveries and deaths from a transmission rate that varies in time (the Guanajuato study)."""
