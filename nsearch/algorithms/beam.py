def beam(): pass
