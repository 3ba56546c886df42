package io.mapgrid.internal.cluster;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLContext;
import org.jgroups.Address;
import org.jgroups.JChannel;
import org.jgroups.Message;
import org.jgroups.protocols.FILE_PING;
import org.jgroups.protocols.TCP;
import org.jgroups.protocols.TP;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.stack.Protocol;
import org.jgroups.util.Util;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A stack from the user's own XML. Its protocols may block a sender, so each member's messages pass through a queue
 * and a thread of their own.
 */
final class UserStack implements Stack {

    private static final Logger log = LoggerFactory.getLogger(UserStack.class);
    private static final String SETTING = "grid.cluster.stack";

    private final JChannel channel;
    private final ExecutorService senders;
    private final Map<Address, Outbox> outboxes = new ConcurrentHashMap<>();

    private UserStack(JChannel channel, ClusterThreads threads) {
        this.channel = channel;
        this.senders = Executors.newCachedThreadPool(task -> threads.newThread(task, "sender"));
    }

    static Stack open(String location, GridConfig config, ClusterThreads threads) {
        JChannel channel;
        try (InputStream xml = read(location, config.classLoader())) {
            channel = new JChannel(xml);
        } catch (Exception e) {
            throw new GridConfigurationException(SETTING, "cannot load '" + location + "': " + e.getMessage(), e);
        }
        try {
            adapt(channel, config.cluster());
        } catch (RuntimeException e) {
            channel.close();
            throw e;
        }
        return new UserStack(channel, threads);
    }

    private static InputStream read(String location, ClassLoader loader) throws IOException {
        String name = location.replaceFirst("^(classpath:/?|file:)", "");
        if (!location.startsWith("classpath:") && Files.isRegularFile(Path.of(name))) {
            return Files.newInputStream(Path.of(name));
        }
        InputStream resource = loader.getResourceAsStream(name);
        if (resource == null) {
            throw new IOException("there is no such file or class path resource");
        }
        return resource;
    }

    private static void adapt(JChannel channel, ClusterConfig cluster) {
        TP transport = channel.getProtocolStack().getTransport();
        transport.getDiagnosticsHandler().setEnabled(false);
        for (Protocol protocol : channel.getProtocolStack().getProtocols()) {
            if (protocol instanceof GMS membership) {
                membership.printLocalAddress(false);
            } else if (protocol instanceof FILE_PING discovery) {
                discovery.registerShutdownHook(false);
            }
        }
        InetAddress bound = transport.getBindAddr();
        if (bound != null) {
            Addresses.requireProtection(bound, cluster);
        }
        SSLContext tls = Handshake.tlsOf(cluster);
        if (tls == null) {
            return;
        }
        if (!(transport instanceof TCP tcp) || tcp.tls().enabled()) {
            throw new GridConfigurationException(
                    SETTING,
                    "grid.cluster.secret and grid.cluster.ssl.bundle protect only a stack on TCP with no TLS of its"
                            + " own; if the stack protects itself, remove them and set grid.cluster.insecure=true");
        }
        tcp.setSocketFactory(new TlsSockets(tls));
    }

    @Override
    public JChannel channel() {
        return channel;
    }

    @Override
    public void send(Message message) {
        // An outbox exists only while a thread drains it, so none is left behind for a member that has gone.
        outboxes.compute(message.getDest(), (member, existing) -> {
            Outbox outbox = existing == null ? new Outbox() : existing;
            outbox.bytes.addAndGet(message.getLength());
            outbox.messages.add(message);
            try {
                if (existing == null) {
                    senders.execute(() -> drain(member, outbox));
                }
                return outbox;
            } catch (RejectedExecutionException closed) {
                return null;
            }
        });
    }

    private void drain(Address member, Outbox outbox) {
        do {
            for (Message message = outbox.messages.poll(); message != null; message = outbox.messages.poll()) {
                int length = message.getLength();
                try {
                    channel.down(message);
                } catch (RuntimeException e) {
                    log.debug("A message to {} was lost", member, e);
                }
                outbox.bytes.addAndGet(-length);
            }
        } while (outboxes.computeIfPresent(member, (key, same) -> same.messages.isEmpty() ? null : same) != null);
    }

    @Override
    public long backlog(Address member) {
        Outbox outbox = outboxes.get(member);
        return outbox == null ? 0 : outbox.bytes.get();
    }

    @Override
    public void close() {
        channel.close();
        senders.shutdownNow();
    }

    @Override
    public void crash() {
        try {
            Util.shutdown(channel, false);
        } catch (Exception e) {
            throw new IllegalStateException("The channel could not be crashed", e);
        } finally {
            close();
        }
    }

    private static final class Outbox {
        final Queue<Message> messages = new ConcurrentLinkedQueue<>();
        final AtomicLong bytes = new AtomicLong();
    }
}
