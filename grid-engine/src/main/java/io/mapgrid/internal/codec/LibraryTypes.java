package io.mapgrid.internal.codec;

import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The data types of other libraries that are allowed with no setting, and that travel field by field as the
 * application's classes do. No package of a framework is allowed as a whole. {@link LibraryForms} has the types whose
 * fields would not do.
 */
final class LibraryTypes {

    private static final String SECURITY = "org.springframework.security.";

    /** Each with the classes that are nested in it. */
    private static final Set<String> NAMED = Stream.of(
                    in("java.lang", "StackTraceElement Void"),
                    in("java.util.concurrent.atomic", "AtomicIntegerArray AtomicLongArray"),
                    in("kotlin", "Pair Triple Unit Result UByte UShort UInt ULong KotlinVersion"),
                    in("kotlin", "UByteArray UShortArray UIntArray ULongArray"),
                    in("kotlin.collections", "EmptyList EmptySet EmptyMap IndexedValue"),
                    in("kotlin.comparisons", "NaturalOrderComparator ReverseOrderComparator ReversedComparator"),
                    in("kotlin.ranges", "IntRange LongRange CharRange UIntRange ULongRange"),
                    in("kotlin.ranges", "IntProgression LongProgression CharProgression"),
                    in("kotlin.ranges", "UIntProgression ULongProgression ComparableRange ComparableOpenEndRange"),
                    in("kotlin.ranges", "ClosedDoubleRange ClosedFloatRange OpenEndDoubleRange OpenEndFloatRange"),
                    in("kotlin.time", "Duration Instant InstantSerialized"),
                    in("kotlin.uuid", "Uuid UuidSerialized"),
                    in("com.google.common.collect", "NaturalOrdering ReverseNaturalOrdering ReverseOrdering"),
                    in("com.google.common.collect", "ComparatorOrdering NullsFirstOrdering NullsLastOrdering"),
                    in("com.google.common.primitives", "UnsignedInteger UnsignedLong"),
                    in("com.google.common.net", "HostAndPort"),
                    in("reactor.util.function", "Tuple2 Tuple3 Tuple4 Tuple5 Tuple6 Tuple7 Tuple8"),
                    in("org.postgresql.util", "PGobject PGInterval PGmoney"),
                    in("org.springframework.core.io", "ByteArrayResource"),
                    in("org.springframework.util", "MultiValueMapAdapter"),
                    in("org.springframework.util.unit", "DataSize"),
                    in("org.springframework.http", "HttpEntity RequestEntity ResponseEntity ProblemDetail"),
                    in("org.springframework.http", "DefaultHttpStatusCode HttpCookie ResponseCookie HttpRange"),
                    in("org.springframework.http", "CacheControl ContentDisposition ETag"),
                    in("org.springframework.http.codec", "ServerSentEvent"),
                    in("org.springframework.web.util", "HierarchicalUriComponents OpaqueUriComponents UriTemplate"),
                    in("org.springframework.data.util", "Pair"),
                    in("org.springframework.data.web", "PagedModel SlicedModel"),
                    in("org.springframework.data.jpa.domain", "JpaSort"),
                    in("org.springframework.hateoas", "RepresentationModel EntityModel CollectionModel"),
                    in("org.springframework.hateoas", "PagedModel SlicedModel Link Links StringLinkRelation"),
                    in("org.springframework.hateoas", "UriTemplate TemplateVariable TemplateVariables QueryParameter"),
                    in("org.springframework.hateoas.mediatype.hal", "HalLinkRelation"),
                    in("org.springframework.hateoas.mediatype.problem", "Problem"),
                    in(SECURITY + "core.session", "SessionInformation"),
                    in(SECURITY + "web.authentication", "WebAuthenticationDetails"),
                    in(SECURITY + "web.csrf", "DefaultCsrfToken"),
                    in(SECURITY + "web.server.csrf", "DefaultCsrfToken"),
                    in(SECURITY + "web.savedrequest", "DefaultSavedRequest SimpleSavedRequest SavedCookie"),
                    in(SECURITY + "oauth2.core", "AuthorizationGrantType AuthenticationMethod OAuth2Error"),
                    in(SECURITY + "oauth2.core", "ClientAuthenticationMethod"),
                    in(SECURITY + "oauth2.core.endpoint", "OAuth2AuthorizationRequest OAuth2AccessTokenResponse"),
                    in(SECURITY + "oauth2.core.endpoint", "OAuth2AuthorizationResponse OAuth2AuthorizationExchange"),
                    in(SECURITY + "oauth2.core.endpoint", "OAuth2AuthorizationResponseType"),
                    in(SECURITY + "oauth2.client", "OAuth2AuthorizedClient OAuth2AuthorizedClientId"),
                    in(SECURITY + "oauth2.client.registration", "ClientRegistration"))
            .flatMap(names -> names)
            .collect(Collectors.toUnmodifiableSet());

    /** Spring Security's own classes are data if they implement one of these. */
    private static final List<String> SECURITY_DATA = List.of(
            SECURITY + "core.GrantedAuthority",
            SECURITY + "core.Authentication",
            SECURITY + "core.AuthenticatedPrincipal",
            SECURITY + "core.context.SecurityContext",
            SECURITY + "core.userdetails.UserDetails",
            SECURITY + "oauth2.core.OAuth2Token",
            SECURITY + "oauth2.core.ClaimAccessor");

    private static final List<String> LIBRARIES = List.of(
            "kotlin.",
            "jakarta.",
            "org.springframework.",
            "org.hibernate.",
            "com.google.common.",
            "com.google.protobuf.",
            "com.fasterxml.jackson.",
            "tools.jackson.",
            "reactor.");

    /** Those of JNDI, JMX and reflection stay out. */
    private static final Set<String> PACKAGES_OF_EXCEPTIONS = Set.of(
            "java.lang", "java.io", "java.net", "java.nio.file", "java.text", "java.util", "java.util.concurrent");

    private LibraryTypes() {}

    private static Stream<String> in(String packageName, String classes) {
        return Pattern.compile(" ").splitAsStream(classes).map(name -> packageName + "." + name);
    }

    static boolean isData(Class<?> type) {
        String name = type.getName();
        if (type.isHidden()) {
            return false;
        }
        if (type.isEnum()) {
            return isOfALibrary(type) || Reflect.supertype(type, "com.google.protobuf.Internal$EnumLite") != null;
        }
        if (Shape.isJdk(type) && Throwable.class.isAssignableFrom(type)) {
            return PACKAGES_OF_EXCEPTIONS.contains(type.getPackageName());
        }
        int nested = name.indexOf('$');
        if (NAMED.contains(nested < 0 ? name : name.substring(0, nested))) {
            return true;
        }
        return name.startsWith(SECURITY)
                && Serializable.class.isAssignableFrom(type)
                && (isSecurityData(type) || isSecurityData(type.getNestHost()));
    }

    private static boolean isSecurityData(Class<?> type) {
        return SECURITY_DATA.stream().anyMatch(data -> Reflect.supertype(type, data) != null);
    }

    /** Whether the class belongs to a framework, whose packages nobody should be told to allow. */
    static boolean isOfALibrary(Class<?> type) {
        return LIBRARIES.stream().anyMatch(type.getName()::startsWith);
    }
}
