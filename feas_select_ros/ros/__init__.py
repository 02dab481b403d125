"""What the nodes share: parameters, health, QoS, tf and the executor."""
