package io.mapgrid.internal.cluster;

import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.UUID;

/** A cluster of one, with no socket and no thread. */
final class AloneTransport implements Transport {

    private final UUID self = UUID.randomUUID();

    @Override
    public UUID self() {
        return self;
    }

    @Override
    public String address() {
        return "local";
    }

    @Override
    public void connect(Receiver receiver) {
        receiver.viewChanged(new View(self + ":0", List.of(self)));
    }

    @Override
    public void send(UUID member, Bytes message) {
        // There is no other member, so this is a message to one that is gone.
    }

    @Override
    public long backlog(UUID member) {
        return 0;
    }

    @Override
    public void close() {}
}
