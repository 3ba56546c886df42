package io.mapgrid.internal.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;

/** A transport and what it has been told. */
final class Node implements Transport.Receiver {

    final Transport transport;
    final List<View> views = new CopyOnWriteArrayList<>();
    final Queue<String> texts = new ConcurrentLinkedQueue<>();

    volatile BiConsumer<UUID, Bytes> onMessage =
            (sender, bytes) -> texts.add(new String(bytes.array(), bytes.offset(), bytes.length(), UTF_8));

    Node(Transport transport) {
        this.transport = transport;
    }

    Node connect() {
        transport.connect(this);
        return this;
    }

    UUID id() {
        return transport.self();
    }

    int port() {
        return Addresses.parse(transport.address(), 0).getPort();
    }

    BuiltInStack stack() {
        return (BuiltInStack) ((ChannelTransport) transport).stack();
    }

    View view() {
        return views.get(views.size() - 1);
    }

    void send(Node to, String text) {
        transport.send(to.id(), Bytes.of(text.getBytes(UTF_8)));
    }

    @Override
    public void receive(UUID sender, Bytes message) {
        onMessage.accept(sender, message);
    }

    @Override
    public void viewChanged(View view) {
        views.add(view);
    }
}
