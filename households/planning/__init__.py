"""When a home's battery, car and heat pump should run, under hourly prices."""
