package io.mapgrid.benchmarks.product;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.api.async.RedisAsyncCommands;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.util.ResourceLeakDetector;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Lettuce, with a Redis primary and one replica that it starts. The threads share one connection to the primary for each
 * map, and their calls are flushed together. A write does not wait for the replica.
 */
final class RedisClientMember implements Product {

    private final RedisServer primary;
    private final RedisServer replica;
    private final RedisClient client;
    private final RedisAsyncCommands<String, String> control;
    private final Map<String, Entries> maps = new ConcurrentHashMap<>();

    RedisClientMember(List<Integer> ports, Path directory) {
        if (ports.isEmpty()) {
            throw new IllegalArgumentException("Redis is measured only in the race");
        }
        try {
            primary = RedisServer.primary(ports.get(0), directory.resolve("primary"));
            replica = RedisServer.replica(ports.get(1), directory.resolve("replica"), ports.get(0));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
        ClientResources resources =
                ClientResources.builder().nettyCustomizer(new FewerFlushes()).build();
        client = RedisClient.create(resources, RedisURI.create(RedisServer.HOST, ports.get(0)));
        client.setOptions(
                ClientOptions.builder().timeoutOptions(TimeoutOptions.create()).build());
        control = client.connect().async();
    }

    @Override
    public int members() {
        return 1;
    }

    /** {@code WAIT} covers the writes up to its own connection's last, so it follows one. */
    @Override
    public boolean isSafe() {
        await(control.incr("waits"));
        return await(control.waitForReplication(1, 1000)) == 1;
    }

    @Override
    public boolean waitsForBackup() {
        return false;
    }

    @Override
    public void close() {
        client.shutdown();
        client.getResources().shutdown();
        replica.close();
        primary.close();
    }

    @Override
    public Entries map(String name) {
        return maps.computeIfAbsent(name, this::connect);
    }

    private Entries connect(String name) {
        RedisAsyncCommands<Long, Object> redis =
                client.connect(new RedisItemCodec(name)).async();
        return new Entries(
                key -> await(redis.get(key)),
                (key, value) -> await(redis.set(key, value)),
                keys -> {
                    Map<Long, Object> found = new HashMap<>();
                    await(redis.mget(keys.toArray(Long[]::new)))
                            .forEach(entry -> entry.ifHasValue(value -> found.put(entry.getKey(), value)));
                    return found;
                },
                entries -> await(redis.mset(entries)),
                redis::get,
                redis::set);
    }

    /** Lettuce's synchronous interface does the same through a reflective proxy. */
    private static <T> T await(CompletionStage<T> call) {
        return call.toCompletableFuture().join();
    }

    private static final class FewerFlushes implements NettyCustomizer {
        @Override
        public void afterChannelInitialized(Channel channel) {
            channel.pipeline()
                    .addFirst(new FlushConsolidationHandler(
                            FlushConsolidationHandler.DEFAULT_EXPLICIT_FLUSH_AFTER_FLUSHES, true));
        }
    }
}
