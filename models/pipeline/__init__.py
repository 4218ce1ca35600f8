"""Model internal CO2 corrosion of a pipeline (Khakzad, Yang, Lohi and Khakzad; NORSOK M-506)."""
