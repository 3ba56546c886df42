package io.mapgrid.internal.cluster;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.mapgrid.GridConfigurationException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.SecureRandom;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.NamedParameterSpec;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.security.auth.x500.X500Principal;

/**
 * Turns a shared secret into a TLS identity, so that a secret protects a cluster by the same mutual TLS as
 * certificates do.
 *
 * <p>PBKDF2 stretches the secret, salted with the cluster's name, into the seed of an Ed25519 key. Ed25519 signs
 * deterministically, so every member arrives at the same self-signed certificate, and trusts that one alone. The
 * traffic keys are TLS's ephemeral ones: a secret that leaks later opens no recording.
 *
 * <p>Every constant here is part of the wire protocol.
 */
final class SecretIdentity {

    private static final int ITERATIONS = 100_000;
    private static final String ALGORITHM = "Ed25519";

    private static final int INTEGER = 0x02;
    private static final int BIT_STRING = 0x03;
    private static final int OBJECT_ID = 0x06;
    private static final int UTC_TIME = 0x17;
    private static final int GENERALIZED_TIME = 0x18;
    private static final int SEQUENCE = 0x30;

    private SecretIdentity() {}

    static SSLContext derive(String secret, String clusterName) {
        try {
            KeyPair keys = keys(secret, clusterName);
            char[] inMemoryOnly = new char[0];
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            store.setKeyEntry("member", keys.getPrivate(), inMemoryOnly, new Certificate[] {certificate(keys)});

            KeyManagerFactory identity = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            identity.init(store, inMemoryOnly);
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLSv1.3");
            context.init(identity.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException | IOException e) {
            throw new GridConfigurationException(
                    "grid.cluster.secret",
                    "needs PBKDF2, Ed25519 and TLS 1.3, and this JVM lacks one; use grid.cluster.ssl.bundle",
                    e);
        }
    }

    static KeyPair keys(String secret, String clusterName) throws GeneralSecurityException {
        byte[] salt = ("MapGrid cluster " + clusterName).getBytes(UTF_8);
        byte[] seed = SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                .generateSecret(new PBEKeySpec(secret.toCharArray(), salt, ITERATIONS, 256))
                .getEncoded();
        // The JDK computes a public key only while it generates a pair, whose private key is the bytes that it draws.
        KeyPairGenerator generator = KeyPairGenerator.getInstance(ALGORITHM);
        generator.initialize(NamedParameterSpec.ED25519, new SecureRandom() {
            @Override
            public void nextBytes(byte[] bytes) {
                System.arraycopy(seed, 0, bytes, 0, bytes.length);
            }
        });
        return generator.generateKeyPair();
    }

    /** The smallest X.509 certificate. The JDK has no public API that makes one. */
    private static Certificate certificate(KeyPair keys) throws GeneralSecurityException {
        byte[] ed25519 = der(SEQUENCE, der(OBJECT_ID, new byte[] {0x2B, 0x65, 0x70}));
        byte[] name = new X500Principal("CN=MapGrid member").getEncoded();
        byte[] always = der(
                SEQUENCE,
                der(UTC_TIME, "700101000000Z".getBytes(US_ASCII)),
                der(GENERALIZED_TIME, "99991231235959Z".getBytes(US_ASCII)));
        byte[] serial = der(INTEGER, new byte[] {1});
        byte[] signed = der(
                SEQUENCE, serial, ed25519, name, always, name, keys.getPublic().getEncoded());

        Signature signer = Signature.getInstance(ALGORITHM);
        signer.initSign(keys.getPrivate());
        signer.update(signed);
        byte[] encoded = der(SEQUENCE, signed, ed25519, der(BIT_STRING, new byte[] {0}, signer.sign()));
        return CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(encoded));
    }

    /** One element of less than 256 bytes, as all of the certificate's are. */
    private static byte[] der(int tag, byte[]... parts) {
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            content.writeBytes(part);
        }
        ByteArrayOutputStream element = new ByteArrayOutputStream();
        element.write(tag);
        if (content.size() > 0x7F) {
            element.write(0x81);
        }
        element.write(content.size());
        element.writeBytes(content.toByteArray());
        return element.toByteArray();
    }
}
