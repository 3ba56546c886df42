package io.mapgrid.benchmarks.product;

import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import org.infinispan.AdvancedCache;
import org.infinispan.commons.dataconversion.MediaType;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.configuration.cache.ConfigurationBuilder;
import org.infinispan.configuration.global.ShutdownHookBehavior;
import org.infinispan.configuration.parsing.ConfigurationBuilderHolder;
import org.infinispan.configuration.parsing.ParserRegistry;
import org.infinispan.context.Flag;
import org.infinispan.manager.DefaultCacheManager;
import org.infinispan.protostream.FileDescriptorSource;
import org.infinispan.protostream.ProtobufTagMarshaller;
import org.infinispan.protostream.SerializationContext;
import org.infinispan.protostream.SerializationContextInitializer;
import org.infinispan.protostream.TagReader;
import org.infinispan.protostream.TagWriter;

/**
 * Infinispan, distributed and synchronous with two owners, on its own TCP stack with a list of members in place of
 * multicast. It keeps objects, as it does by default, so a read of a local copy makes no copy; ProtoStream writes what
 * crosses the network. Writes do not ask for the old value.
 */
final class InfinispanMember implements Product {

    private static final String CLUSTER = """
            <infinispan>
              <jgroups>
                <stack name="loopback" extends="tcp">
                  <TCP bind_addr="127.0.0.1" bind_port="%d" port_range="0" diag.enabled="false" stack.combine="COMBINE"/>
                  <TCPPING initial_hosts="%s" port_range="0" stack.combine="REPLACE" stack.position="MPING"/>
                  <FD_SOCK2 bind_addr="127.0.0.1" offset="100" stack.combine="COMBINE"/>
                </stack>
              </jgroups>
              <cache-container>
                <transport cluster="benchmark-%d" stack="loopback"/>
              </cache-container>
            </infinispan>
            """;

    private final DefaultCacheManager caches;
    private final boolean alone;

    InfinispanMember(List<Integer> ports, int index) {
        alone = ports.isEmpty();
        ConfigurationBuilderHolder config = new ConfigurationBuilderHolder();
        if (!alone) {
            String hosts = ports.stream().map(port -> "127.0.0.1[" + port + "]").collect(Collectors.joining(","));
            config = new ParserRegistry()
                    .parse(CLUSTER.formatted(ports.get(index), hosts, ports.get(0)), MediaType.APPLICATION_XML);
        }
        config.getGlobalConfigurationBuilder().serialization().addContextInitializer(new Items());
        config.getGlobalConfigurationBuilder().shutdown().hookBehavior(ShutdownHookBehavior.DONT_REGISTER);
        caches = new DefaultCacheManager(config, true);
    }

    @Override
    public int members() {
        return alone ? 1 : caches.getMembers().size();
    }

    @Override
    public boolean isSafe() {
        return caches.getCacheNames().stream()
                .map(name -> caches.getCache(name).getAdvancedCache().getDistributionManager())
                .allMatch(spread -> spread == null
                        || (!spread.isRehashInProgress()
                                && spread.getCacheTopology()
                                                .getCurrentCH()
                                                .getMembers()
                                                .size()
                                        == members()));
    }

    @Override
    public void close() {
        caches.stop();
    }

    @Override
    public synchronized Entries map(String name) {
        if (caches.getCacheConfiguration(name) == null) {
            ConfigurationBuilder cache = new ConfigurationBuilder();
            if (!alone) {
                cache.clustering().cacheMode(CacheMode.DIST_SYNC).hash().numOwners(2);
            }
            caches.defineConfiguration(name, cache.build());
        }
        AdvancedCache<Long, Object> map = caches.<Long, Object>getCache(name).getAdvancedCache();
        AdvancedCache<Long, Object> writes = map.withFlags(Flag.IGNORE_RETURN_VALUES);
        return new Entries(map::get, writes::put, map::getAll, writes::putAll, map::getAsync, writes::putAsync);
    }

    /** A marshaller at the level of those that ProtoStream generates. */
    private static final class Items implements SerializationContextInitializer, ProtobufTagMarshaller<Item> {
        @Override
        public void registerSchema(SerializationContext context) {
            context.registerProtoFiles(FileDescriptorSource.fromString("item.proto", """
                    syntax = "proto3";
                    /** @TypeId(10000) */
                    message Item {
                      int64 id = 1; string name = 2; string category = 3; double price = 4; int32 version = 5; bool active = 6;
                    }
                    """));
        }

        @Override
        public void registerMarshallers(SerializationContext context) {
            context.registerMarshaller(this);
        }

        @Override
        public Class<Item> getJavaClass() {
            return Item.class;
        }

        @Override
        public String getTypeName() {
            return "Item";
        }

        @Override
        public void write(WriteContext context, Item item) throws IOException {
            TagWriter out = context.getWriter();
            out.writeInt64(1, item.id());
            out.writeString(2, item.name());
            out.writeString(3, item.category());
            out.writeDouble(4, item.price());
            out.writeInt32(5, item.version());
            out.writeBool(6, item.active());
        }

        @Override
        public Item read(ReadContext context) throws IOException {
            TagReader in = context.getReader();
            Item item = new Item(
                    next(in).readInt64(),
                    next(in).readString(),
                    next(in).readString(),
                    next(in).readDouble(),
                    next(in).readInt32(),
                    next(in).readBool());
            next(in);
            return item;
        }

        private static TagReader next(TagReader in) throws IOException {
            in.readTag();
            return in;
        }
    }
}
