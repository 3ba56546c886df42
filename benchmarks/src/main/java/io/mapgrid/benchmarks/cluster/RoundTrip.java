package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Series;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;

/** The time that one byte takes over TCP from one member's JVM to another's and back. */
final class RoundTrip {

    private static final int TRIPS = 200;

    private RoundTrip() {}

    /** The median, in milliseconds, between the first two members. */
    static double millis(Cluster cluster) {
        int port = (int) cluster.member(1).ask(Cluster.request("echo"))[0];
        return cluster.ask(Cluster.request("ping").with("port", port))[0];
    }

    /** Echoes one connection in the background, and returns the port. */
    static int echo() throws IOException {
        ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        new Thread(() -> echo(server), "echo").start();
        return server.getLocalPort();
    }

    private static void echo(ServerSocket server) {
        try (server;
                Socket socket = server.accept()) {
            socket.setTcpNoDelay(true);
            socket.getInputStream().transferTo(socket.getOutputStream());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static double ping(int port) throws IOException {
        Series millis = new Series();
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setTcpNoDelay(true);
            for (int i = 0; i < TRIPS; i++) {
                long start = System.nanoTime();
                socket.getOutputStream().write(1);
                if (socket.getInputStream().read() != 1) {
                    throw new IOException("The other member did not echo");
                }
                millis.add((System.nanoTime() - start) / 1e6);
            }
        }
        return millis.median();
    }
}
