package io.mapgrid.spring.internal.member;

import java.security.KeyManagementException;
import java.security.SecureRandom;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;

/**
 * The context of an SSL bundle's latest version. Each version gets a whole context of its own, so that no session is
 * resumed on the strength of a certificate or an authority that has been replaced.
 */
final class ReloadingSslContext extends SSLContextSpi {

    private static final Logger log = LoggerFactory.getLogger(ReloadingSslContext.class);

    private volatile SSLContext latest;

    private ReloadingSslContext(SSLContext first) {
        latest = first;
    }

    static SSLContext of(SslBundles bundles, String name) {
        SslBundle bundle = bundles.getBundle(name);
        SSLContext first = contextOf(bundle, name);
        ReloadingSslContext reloading = new ReloadingSslContext(first);
        bundles.addBundleUpdateHandler(name, updated -> reloading.reload(updated, name));
        synchronized (reloading) {
            SslBundle meanwhile = bundles.getBundle(name);
            if (!meanwhile.equals(bundle)) {
                reloading.reload(meanwhile, name);
            }
        }
        return new SSLContext(reloading, first.getProvider(), first.getProtocol()) {};
    }

    private static SSLContext contextOf(SslBundle bundle, String name) {
        if (bundle.getStores().getTrustStore() == null) {
            throw Beans.refusal(
                    "grid.cluster.ssl.bundle",
                    "is '" + name + "', which has no truststore, so anyone with a certificate from a public CA could"
                            + " join. Give it one with the CA that signs for this cluster.");
        }
        return bundle.createSslContext();
    }

    /** Does not throw, which would keep the update from the bundle's other users. */
    private synchronized void reload(SslBundle bundle, String name) {
        try {
            latest = contextOf(bundle, name);
            log.info("New connections between members use the reloaded SSL bundle '{}'", name);
        } catch (RuntimeException e) {
            log.error("The reloaded SSL bundle '{}' cannot be used, so this member keeps its keys and trust", name, e);
        }
    }

    @Override
    protected void engineInit(KeyManager[] keys, TrustManager[] trust, SecureRandom random)
            throws KeyManagementException {
        throw new KeyManagementException("This context takes its keys and trust from an SSL bundle");
    }

    @Override
    protected SSLSocketFactory engineGetSocketFactory() {
        return latest.getSocketFactory();
    }

    @Override
    protected SSLServerSocketFactory engineGetServerSocketFactory() {
        return latest.getServerSocketFactory();
    }

    @Override
    protected SSLEngine engineCreateSSLEngine() {
        return latest.createSSLEngine();
    }

    @Override
    protected SSLEngine engineCreateSSLEngine(String host, int port) {
        return latest.createSSLEngine(host, port);
    }

    @Override
    protected SSLSessionContext engineGetServerSessionContext() {
        return latest.getServerSessionContext();
    }

    @Override
    protected SSLSessionContext engineGetClientSessionContext() {
        return latest.getClientSessionContext();
    }
}
