package io.mapgrid.spring.internal.hazelcast;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where a member listens and how it finds the others. */
final class NetworkTranslator {

    private static final String CLUSTER = "grid.cluster.";
    private static final int HAZELCAST_PORT = 5701;

    /** For a member that is listed without a port, Hazelcast tries its own port and the next two. */
    private static final int PORTS_TRIED = 3;

    private static final Pattern HOST_AND_PORT = Pattern.compile("(\\[[^]]+]|[^:\\[\\]]+)(?::([0-9]{1,5}))?");
    private static final Pattern RANGE = Pattern.compile("((?:[0-9]{1,3}\\.){3})(?:([0-9]{1,3})-([0-9]{1,3})|\\*)");

    private final Variables variables;
    private final TranslatedConfig out;
    private int port = HAZELCAST_PORT;

    NetworkTranslator(Variables variables, TranslatedConfig out) {
        this.variables = variables;
        this.out = out;
    }

    void translate(ConfigNode root) {
        Optional<ConfigNode> plain = root.child("network");
        Optional<ConfigNode> advanced = out.enabled(root, "advanced-network");
        if (advanced.isPresent()) {
            plain.ifPresent(network -> out.ignore(network, "advanced-network takes its place"));
            advanced(advanced.get());
        } else if (plain.isPresent()) {
            ConfigNode network = plain.get();
            endpoint(network);
            network.child("join").ifPresent(this::join);
            out.finish(
                    network,
                    "public-address",
                    "outbound-ports",
                    "reuse-address",
                    "member-address-provider",
                    "failure-detector",
                    "rest-api",
                    "memcache-protocol",
                    "tpc-socket");
        }
    }

    private void advanced(ConfigNode network) {
        network.child("member-server-socket-endpoint-config").ifPresent(socket -> {
            endpoint(socket);
            out.finish(
                    socket,
                    "name",
                    "public-address",
                    "outbound-ports",
                    "reuse-address",
                    "socket-options",
                    "tpc-socket");
        });
        network.child("join").ifPresent(this::join);
        out.finish(
                network,
                "member-address-provider",
                "failure-detector",
                "client-server-socket-endpoint-config",
                "rest-server-socket-endpoint-config",
                "memcache-server-socket-endpoint-config",
                "wan-server-socket-endpoint-config",
                "wan-endpoint-config");
    }

    private void endpoint(ConfigNode endpoint) {
        endpoint.child("port").ifPresent(this::port);
        endpoint.child("port-auto-increment").ifPresent(this::autoIncrement);
        out.enabled(endpoint, "interfaces").ifPresent(this::interfaces);
        String plainText = "members would talk in plain text. Set grid.cluster.ssl.bundle or grid.cluster.secret.";
        out.refuseIfEnabled(endpoint, "ssl", plainText);
        out.refuseIfEnabled(endpoint, "symmetric-encryption", plainText);
        out.refuseIfEnabled(endpoint, "asymmetric-encryption", plainText);
        out.refuseIfEnabled(
                endpoint,
                "socket-interceptor",
                "its check of new connections would be gone. Set grid.cluster.ssl.bundle or grid.cluster.secret.");
    }

    private void port(ConfigNode node) {
        Optional<ConfigNode> number = node.hasText() ? Optional.of(node) : node.child("port");
        port = number.map(value -> value.number(0, 65535)).orElse(HAZELCAST_PORT);
        out.set(CLUSTER + "port", port, number.orElse(node));
        node.child("port-count").ifPresent(count -> out.set(CLUSTER + "port-count", count.number(), count));
        node.child("auto-increment").ifPresent(this::autoIncrement);
        out.finish(node);
    }

    private void autoIncrement(ConfigNode increment) {
        if (!increment.flag()) {
            out.set(CLUSTER + "port-count", 1, increment);
        }
    }

    private void interfaces(ConfigNode interfaces) {
        List<ConfigNode> listed = new ArrayList<>(interfaces.items("interface"));
        interfaces.child("interfaces").ifPresent(list -> listed.addAll(list.items("interface")));
        if (variables.setsAny(CLUSTER + "bind-address")) {
            out.ignore(interfaces, "grid.cluster.bind-address takes its place");
        } else if (listed.size() == 1 && !listed.get(0).text().matches(".*\\*.*|[0-9.]+-[-0-9.]+")) {
            out.set(CLUSTER + "bind-address", listed.get(0).text(), listed.get(0));
        } else {
            out.refuse(
                    interfaces,
                    "cannot be imported unless it is one address: the member might listen on a network that it"
                            + " excludes. Set grid.cluster.bind-address.");
        }
    }

    private void join(ConfigNode join) {
        Optional<ConfigNode> tcp = out.enabled(join, "tcp-ip");
        Optional<ConfigNode> multicast = out.enabled(join, "multicast");
        List<ConfigNode> others = new ArrayList<>();
        for (String cloud : List.of("kubernetes", "aws", "gcp", "azure", "eureka")) {
            out.enabled(join, cloud).ifPresent(others::add);
        }
        join.child("discovery-strategies").ifPresent(plugins -> others.addAll(enabledPlugins(plugins)));
        List<ConfigNode> ways = new ArrayList<>(others);
        tcp.ifPresent(ways::add);
        multicast.ifPresent(ways::add);

        if (variables.setsAny(CLUSTER + "members", CLUSTER + "discovery")) {
            ways.forEach(way -> out.ignore(way, "the application's grid.cluster settings find the members"));
        } else if (ways.size() > 1) {
            out.refuse(
                    join,
                    "enables both " + ways.get(0).name() + " and " + ways.get(1).name() + ". Keep one.");
        } else {
            tcp.ifPresent(this::memberList);
            multicast.ifPresent(this::multicast);
            others.forEach(this::plugin);
        }
        out.finish(join, "auto-detection");
    }

    private static List<ConfigNode> enabledPlugins(ConfigNode plugins) {
        List<ConfigNode> all = new ArrayList<>(plugins.items("discovery-strategy"));
        plugins.child("discovery-strategies").ifPresent(list -> all.addAll(list.items("discovery-strategy")));
        return all.stream().filter(plugin -> plugin.enabled(false)).toList();
    }

    private void plugin(ConfigNode plugin) {
        Optional<ConfigNode> dns = plugin.child("service-dns");
        if (plugin.is("kubernetes") && dns.isPresent()) {
            discovery("dns", plugin);
            out.set(CLUSTER + "dns-name", dns.get().text(), dns.get());
            out.finish(plugin, "service-dns-timeout", "service-port", "namespace");
        } else {
            out.refuse(
                    plugin,
                    "cannot be imported: each member would run alone, with no backups. Set grid.cluster.members or"
                            + " grid.cluster.discovery.");
        }
    }

    private void multicast(ConfigNode multicast) {
        discovery("multicast", multicast);
        multicast
                .child("multicast-group")
                .ifPresent(group -> out.set(CLUSTER + "multicast-address", group.text(), group));
        multicast.child("multicast-port").ifPresent(node -> out.set(CLUSTER + "multicast-port", node.number(), node));
        multicast
                .child("trusted-interfaces")
                .filter(list -> !list.children().isEmpty())
                .ifPresent(list -> {
                    if (variables.setsAny(CLUSTER + "secret", CLUSTER + "ssl.bundle")) {
                        out.ignore(list, "the secret or SSL bundle admits members");
                    } else {
                        out.refuse(
                                list,
                                "cannot be imported: any host could join. Set grid.cluster.secret or grid.cluster.ssl.bundle.");
                    }
                });
        out.finish(multicast, "multicast-time-to-live", "multicast-timeout-seconds", "loopback-mode-enabled");
    }

    private void discovery(String kind, ConfigNode from) {
        out.set(CLUSTER + "discovery", kind, from);
        keepPort(from);
    }

    /** Member lists and firewalls expect Hazelcast's port even where the file does not state it. */
    private void keepPort(ConfigNode from) {
        if (!out.properties().containsKey(CLUSTER + "port")) {
            if (variables.setsAny(CLUSTER + "port")) {
                port = variables.number(CLUSTER + "port");
            } else {
                out.set(CLUSTER + "port", port, from);
            }
        }
    }

    private void memberList(ConfigNode tcp) {
        keepPort(tcp);
        List<ConfigNode> listed = new ArrayList<>();
        for (ConfigNode entry : tcp.all("member-list", "members", "member", "interface", "address", "hostname")) {
            listed.add(entry);
            listed.addAll(entry.children());
        }
        tcp.child("required-member").filter(ConfigNode::hasText).ifPresent(required -> {
            listed.add(required);
            out.ignore(required, "it is listed as a member, but the cluster does not wait for it");
        });
        Map<String, ConfigNode> members = new LinkedHashMap<>();
        for (ConfigNode entry : listed) {
            Pattern.compile("[,;\\s]+")
                    .splitAsStream(entry.text())
                    .filter(address -> !address.isEmpty())
                    .flatMap(address -> expand(address, entry).stream())
                    .forEach(address -> members.putIfAbsent(address, entry));
        }
        if (members.isEmpty()) {
            out.ignore(tcp, "it lists no members, so this member runs alone");
        }
        int index = 0;
        for (Map.Entry<String, ConfigNode> member : members.entrySet()) {
            out.set(CLUSTER + "members[" + index++ + "]", member.getKey(), member.getValue());
        }
        out.finish(tcp, "connection-timeout-seconds", "conn-timeout-seconds");
    }

    private List<String> expand(String address, ConfigNode entry) {
        boolean bareIpv6 = !address.startsWith("[") && address.indexOf(':') != address.lastIndexOf(':');
        Matcher parts = HOST_AND_PORT.matcher(bareIpv6 ? "[" + address + "]" : address);
        if (!parts.matches()) {
            throw entry.invalid("lists '" + address + "', but a member is HOST or HOST:PORT.");
        }
        int first = parts.group(2) != null ? Integer.parseInt(parts.group(2)) : port == 0 ? HAZELCAST_PORT : port;
        int last = parts.group(2) != null ? first : Math.min(first + PORTS_TRIED - 1, 65535);
        List<String> addresses = new ArrayList<>();
        for (String host : hosts(parts.group(1), entry)) {
            for (int each = first; each <= last; each++) {
                addresses.add(host + ":" + each);
            }
        }
        return addresses;
    }

    private static List<String> hosts(String host, ConfigNode entry) {
        Matcher range = RANGE.matcher(host);
        if (!range.matches()) {
            if (host.contains("*")) {
                throw entry.invalid("lists '" + host + "', but only the last number of an address can be a range.");
            }
            return List.of(host);
        }
        int from = range.group(2) == null ? 0 : Integer.parseInt(range.group(2));
        int to = range.group(3) == null ? 255 : Integer.parseInt(range.group(3));
        if (from > to || to > 255) {
            throw entry.invalid("lists '" + host + "', but a range must rise and end at 255 or below.");
        }
        List<String> hosts = new ArrayList<>();
        for (int last = from; last <= to; last++) {
            hosts.add(range.group(1) + last);
        }
        return hosts;
    }
}
