package io.mapgrid.internal.cluster;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.jgroups.util.DefaultSocketFactory;

/**
 * Mutual TLS for JGroups' own TCP transport. The two methods that it calls ask the context anew for each connection,
 * since its keys and trust may have been replaced; a TLS server socket would keep those that it was made with.
 */
final class TlsSockets extends DefaultSocketFactory {

    private final SSLContext tls;

    TlsSockets(SSLContext tls) {
        super(tls);
        this.tls = tls;
        setServerSocketConfigurator(socket -> ((SSLServerSocket) socket).setNeedClientAuth(true));
    }

    @Override
    public Socket createSocket(String service) throws IOException {
        return tls.getSocketFactory().createSocket();
    }

    @Override
    public ServerSocket createServerSocket(String service) throws IOException {
        return new ServerSocket() {
            @Override
            public Socket accept() throws IOException {
                Socket plain = super.accept();
                try {
                    SSLSocket socket = (SSLSocket) tls.getSocketFactory()
                            .createSocket(plain, plain.getInetAddress().getHostAddress(), plain.getPort(), true);
                    socket.setUseClientMode(false);
                    socket.setNeedClientAuth(true);
                    return socket;
                } catch (IOException | RuntimeException e) {
                    plain.close();
                    throw e;
                }
            }
        };
    }
}
