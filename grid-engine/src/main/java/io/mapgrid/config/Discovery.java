package io.mapgrid.config;

/** How a member finds the others when it has no fixed list of them. */
public enum Discovery {
    /** It does not look: it uses {@link ClusterConfig#members()}, or is alone. */
    NONE,
    /** It resolves {@link ClusterConfig#dnsName()}, such as a headless Kubernetes service. */
    DNS,
    /** Members record their addresses in {@link ClusterConfig#jdbcTable()}. */
    JDBC,
    /** It asks on {@link ClusterConfig#multicastAddress()}. */
    MULTICAST
}
