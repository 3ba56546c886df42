package io.mapgrid.internal.cluster;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import org.jspecify.annotations.Nullable;

/**
 * A socket that buffers once TLS is layered on it. Left alone, the JDK spends two system calls on reading a record and one on
 * writing it, and a record holds 16 KiB at most.
 */
final class TlsCarrier extends Socket {

    /** Accepts sockets of this kind. */
    static final class Listener extends ServerSocket {

        Listener() throws IOException {}

        @Override
        public TlsCarrier accept() throws IOException {
            TlsCarrier socket = new TlsCarrier();
            implAccept(socket);
            return socket;
        }
    }

    /** Room for the longest frame with the headers and tags of its records. */
    private static final int BUFFER = Frames.MAX_LENGTH + 1024;

    private volatile @Nullable InputStream in;
    private volatile @Nullable OutputStream out;

    /** While set, TLS's flush after each record does nothing. */
    private volatile boolean corked;

    /** The proxy that an application has set for its own calls is no way to a member. */
    TlsCarrier() {
        super(Proxy.NO_PROXY);
    }

    /** Before TLS asks for the streams. */
    void startBuffering() throws IOException {
        InputStream unbuffered = new FilterInputStream(super.getInputStream()) {
            /** The true answer would cost a system call whenever the buffer runs out. */
            @Override
            public int available() {
                return 0;
            }
        };
        in = new BufferedInputStream(unbuffered, BUFFER);
        out = new BufferedOutputStream(super.getOutputStream(), BUFFER) {
            @Override
            public synchronized void flush() throws IOException {
                if (!corked) {
                    super.flush();
                }
            }
        };
    }

    /** A stream over {@code tls} that sends all the records of one write together. For one thread at a time. */
    OutputStream inWholeWrites(OutputStream tls) {
        return new FilterOutputStream(tls) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                corked = true;
                try {
                    tls.write(bytes, offset, length);
                } finally {
                    corked = false;
                }
                getOutputStream().flush();
            }
        };
    }

    @Override
    public InputStream getInputStream() throws IOException {
        InputStream buffered = in;
        return buffered != null ? buffered : super.getInputStream();
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        OutputStream buffered = out;
        return buffered != null ? buffered : super.getOutputStream();
    }
}
