package io.mapgrid.internal.cluster;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** A DNS server on loopback that gives the same addresses for every name, and "no such name" while it has none. */
final class DnsServer implements AutoCloseable {

    final AtomicInteger questions = new AtomicInteger();

    /** From the number of the question to its answer. */
    volatile Function<Integer, List<String>> addresses = question -> List.of();

    private final DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());

    DnsServer() throws IOException {
        new Thread(this::serve, "dns-server").start();
    }

    String url(String name) {
        return "dns://127.0.0.1:" + socket.getLocalPort() + "/" + name;
    }

    private void serve() {
        try {
            while (true) {
                DatagramPacket question = new DatagramPacket(new byte[512], 512);
                socket.receive(question);
                List<String> hosts = addresses.apply(questions.incrementAndGet());
                ByteBuffer answer = ByteBuffer.allocate(1024).put(question.getData(), 0, question.getLength());
                answer.putShort(2, (short) (hosts.isEmpty() ? 0x8583 : 0x8580)).putShort(6, (short) hosts.size());
                for (String host : hosts) {
                    // The question's name, type A, class IN, a time to live, four bytes.
                    answer.putShort((short) 0xC00C).putShort((short) 1).putShort((short) 1);
                    answer.putInt(30)
                            .putShort((short) 4)
                            .put(InetAddress.getByName(host).getAddress());
                }
                socket.send(new DatagramPacket(answer.array(), answer.position(), question.getSocketAddress()));
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    @Override
    public void close() {
        socket.close();
    }
}
