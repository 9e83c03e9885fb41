"""How parts are joined, beyond what drawn screws show; and what is wrong with the joints."""
