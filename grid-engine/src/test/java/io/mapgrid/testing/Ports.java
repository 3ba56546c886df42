package io.mapgrid.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** Ports to listen on later. They lie below the range that outgoing connections take theirs from, so they stay free. */
public final class Ports {

    /** Test JVMs that run side by side are told apart by Maven, and get blocks of their own. */
    private static final AtomicInteger NEXT = new AtomicInteger(
            Integer.getInteger("fork", 1) * 10_000 + ThreadLocalRandom.current().nextInt(8000));

    private Ports() {}

    public static int free() {
        int port = NEXT.getAndIncrement();
        return isFree(port) ? port : free();
    }

    public static List<Integer> free(int count) {
        return IntStream.range(0, count).mapToObj(i -> free()).toList();
    }

    public static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException e) {
            return false;
        }
    }
}
