package example.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.nimbusds.jwt.JWTClaimsSet;
import io.mapgrid.GridSerializationException;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Sort;
import org.springframework.data.domain.Window;
import org.springframework.data.jpa.domain.JpaSort;
import org.springframework.data.util.Pair;
import org.springframework.hateoas.AffordanceModel;
import org.springframework.hateoas.CollectionModel;
import org.springframework.hateoas.EntityModel;
import org.springframework.hateoas.Link;
import org.springframework.hateoas.Links;
import org.springframework.hateoas.PagedModel;
import org.springframework.hateoas.RepresentationModel;
import org.springframework.hateoas.server.mvc.WebMvcLinkBuilder;
import org.springframework.http.CacheControl;
import org.springframework.http.ContentDisposition;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpRange;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.http.ProblemDetail;
import org.springframework.http.RequestEntity;
import org.springframework.http.ResponseCookie;
import org.springframework.http.ResponseEntity;
import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.authority.FactorGrantedAuthority;
import org.springframework.security.core.context.SecurityContextImpl;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.oauth2.client.OAuth2AuthorizedClient;
import org.springframework.security.oauth2.client.authentication.OAuth2AuthenticationToken;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.endpoint.OAuth2AuthorizationRequest;
import org.springframework.security.oauth2.core.oidc.OidcIdToken;
import org.springframework.security.oauth2.core.oidc.OidcUserInfo;
import org.springframework.security.oauth2.core.oidc.user.DefaultOidcUser;
import org.springframework.security.oauth2.core.oidc.user.OidcUserAuthority;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.security.web.authentication.WebAuthenticationDetails;
import org.springframework.security.web.csrf.DefaultCsrfToken;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MimeTypeUtils;
import org.springframework.util.MultiValueMap;
import org.springframework.util.unit.DataSize;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.util.UriComponentsBuilder;
import reactor.util.function.Tuples;

@SuppressWarnings("serial")
class SpringTests {

    record Declared(
            HttpHeaders headers,
            MediaType type,
            HttpMethod method,
            MultiValueMap<String, String> form,
            LinkedCaseInsensitiveMap<Integer> row) {}

    static final class Employee extends User {
        final int number = 7;

        Employee() {
            super("e", "p", AuthorityUtils.createAuthorityList("A"));
        }
    }

    static final class OrderModel extends RepresentationModel<OrderModel> {}

    public static class Orders {
        @GetMapping("/orders/{id}")
        public ResponseEntity<Copies.Box> one(
                @PathVariable("id") long id, @RequestParam(name = "q", required = false) String q) {
            return ResponseEntity.notFound().build();
        }
    }

    static Stream<Object> keys() {
        HttpHeaders headers = new HttpHeaders();
        headers.add("X-Tenant", "a");
        LinkedCaseInsensitiveMap<Integer> row = new LinkedCaseInsensitiveMap<>();
        row.put("Id", 1);
        MultiValueMap<String, String> form = new LinkedMultiValueMap<>(Map.of("a", List.of("1", "2")));
        return Stream.of(
                headers,
                row,
                form,
                MediaType.parseMediaType("text/plain;charset=UTF-8"),
                MimeTypeUtils.APPLICATION_JSON,
                HttpMethod.GET,
                HttpStatus.OK,
                HttpStatusCode.valueOf(499),
                HttpRange.createByteRange(1, 2),
                DataSize.ofMegabytes(1),
                UriComponentsBuilder.fromUriString("https://a.invalid/b/c?d=1").build(),
                PageRequest.of(1, 2, JpaSort.unsafe("length(a)")),
                ScrollPosition.forward(Map.of("id", 1)),
                Pair.of(1, "a"),
                Tuples.of(1, "a", 2L),
                Link.of("/a/{b}{?c}", "next").withTitle("t"),
                user(),
                new Employee(),
                authentication(),
                jwt(),
                oidcUser(),
                new Declared(headers, MediaType.TEXT_HTML, HttpMethod.PUT, form, row));
    }

    static Stream<Object> values() {
        Link self = Link.of("/a");
        return Stream.of(
                ResponseEntity.ok()
                        .eTag("1")
                        .contentType(MediaType.APPLICATION_JSON)
                        .body(List.of(new Copies.Box(1))),
                ResponseEntity.status(499).build(),
                ResponseEntity.ok(new ByteArrayResource(new byte[] {1})),
                RequestEntity.post(URI.create("/a")).body("b"),
                ProblemDetail.forStatusAndDetail(HttpStatus.CONFLICT, "taken"),
                ResponseCookie.from("a", "b").maxAge(1).build(),
                ContentDisposition.attachment()
                        .filename("a", StandardCharsets.UTF_8)
                        .build(),
                new org.springframework.data.web.PagedModel<>(
                        new PageImpl<>(List.of(1), PageRequest.of(0, 1, Sort.by("a")), 3)),
                EntityModel.of(new Copies.Box(1), self),
                new OrderModel().add(self),
                Links.of(self),
                CollectionModel.of(List.of(EntityModel.of(new Copies.Box(1))), self),
                PagedModel.of(List.of(1), new PagedModel.PageMetadata(1, 0, 3), self),
                new SecurityContextImpl(authentication()),
                new AnonymousAuthenticationToken("k", "anonymous", AuthorityUtils.createAuthorityList("A")),
                new OAuth2AuthenticationToken(oidcUser(), oidcUser().getAuthorities(), "idp"),
                new JwtAuthenticationToken(
                        jwt(),
                        List.of(FactorGrantedAuthority.withFactor("BEARER")
                                .issuedAt(Instant.EPOCH)
                                .build())));
    }

    @ParameterizedTest
    @MethodSource("keys")
    void readsBackEqualAsAValueAndAsAKey(Object value) {
        Copies.assertValue(value);
        Copies.assertKey(value);
    }

    @ParameterizedTest
    @MethodSource("values")
    void readsBackEqual(Object value) {
        Copies.assertValue(value);
    }

    @Test
    void typesWhoseEqualsSaysLittleKeepTheirState() {
        ClientRegistration client = ClientRegistration.withRegistrationId("idp")
                .clientId("c")
                .authorizationGrantType(AuthorizationGrantType.CLIENT_CREDENTIALS)
                .tokenUri("https://idp.invalid/token")
                .build();
        OAuth2AccessToken token =
                new OAuth2AccessToken(OAuth2AccessToken.TokenType.BEARER, "t", Instant.EPOCH, Instant.MAX, Set.of("s"));
        for (Object value : List.of(
                user(),
                new Employee(),
                new OAuth2AuthorizedClient(client, "me", token),
                OAuth2AuthorizationRequest.authorizationCode()
                        .authorizationUri("https://idp.invalid/a")
                        .clientId("c")
                        .build(),
                new DefaultCsrfToken("h", "p", "t"),
                CacheControl.maxAge(Duration.ofHours(1)))) {
            assertThat(Copies.of(value)).usingRecursiveComparison().isEqualTo(value);
        }
        assertThat(Copies.of(oidcUser()).getClaims()).isEqualTo(oidcUser().getClaims());
        assertThat(Copies.of(HttpMethod.GET)).isSameAs(HttpMethod.GET);
        assertThat(Copies.of(ResponseEntity.ok().header("X-A", "1").build())
                        .getHeaders()
                        .getFirst("x-a"))
                .isEqualTo("1");
    }

    @Test
    void windowKeepsItsPositions() {
        Window<String> read = Copies.of(Window.from(List.of("a", "b"), ScrollPosition::offset, true));

        assertThat(read.getContent()).containsExactly("a", "b");
        assertThat(read.positionAt(1)).isEqualTo(ScrollPosition.offset(1));
        assertThat(read.hasNext()).isTrue();
    }

    @Test
    void linkToAControllerKeepsItsAffordance() {
        Link link = WebMvcLinkBuilder.linkTo(
                        WebMvcLinkBuilder.methodOn(Orders.class).one(1, null))
                .withSelfRel();
        CollectionModel<EntityModel<Copies.Box>> model =
                CollectionModel.of(List.of(EntityModel.of(new Copies.Box(1), link)));
        assertThat(model.getResolvableType()).isNotNull();

        Link read = Copies.of(model).getContent().iterator().next().getRequiredLink("self");
        AffordanceModel offered = read.getAffordances().get(0).iterator().next();

        assertThat(read.withoutAffordances()).isEqualTo(link.withoutAffordances());
        assertThat(offered.getName()).isEqualTo("one");
        assertThat(offered.getHttpMethod()).isEqualTo(HttpMethod.GET);
        assertThat(offered.getQueryMethodParameters()).extracting("name").containsExactly("q");
        assertThat(offered.getOutput().getType()).isEqualTo(Copies.Box.class);
        assertThat(Copies.of(CollectionModel.empty(Copies.Box.class))
                        .getResolvableType()
                        .getGeneric(0)
                        .resolve())
                .isEqualTo(Copies.Box.class);
    }

    @Test
    void frameworkClassesThatAreNoDataStayRefused() {
        for (Object service : List.of(
                new org.springframework.security.provisioning.InMemoryUserDetailsManager(),
                new org.springframework.web.util.UrlPathHelper(),
                new tools.jackson.databind.json.JsonMapper(),
                new com.fasterxml.jackson.databind.ObjectMapper(),
                kotlin.jvm.JvmClassMappingKt.getKotlinClass(String.class),
                com.google.protobuf.Struct.getDescriptor())) {
            assertThatExceptionOfType(GridSerializationException.class).isThrownBy(() -> Copies.of(service));
        }
    }

    private static Object user() {
        return User.withUsername("u").password("p").roles("B", "A").build();
    }

    private static UsernamePasswordAuthenticationToken authentication() {
        UsernamePasswordAuthenticationToken token = UsernamePasswordAuthenticationToken.authenticated(
                user(), null, AuthorityUtils.createAuthorityList("A"));
        token.setDetails(new WebAuthenticationDetails("127.0.0.1", "session"));
        return token;
    }

    /** As the decoders leave them: with Nimbus's own maps, and the issuer as a URL. */
    private static Map<String, Object> claims() {
        try {
            Map<String, Object> claims =
                    new HashMap<>(JWTClaimsSet.parse("{\"sub\":\"me\",\"aud\":[\"a\"],\"realm\":{\"roles\":[\"r\"]}}")
                            .getClaims());
            claims.put("iss", new URL("file:/issuer"));
            claims.put("address", new net.minidev.json.JSONObject(Map.of("lines", new net.minidev.json.JSONArray())));
            return claims;
        } catch (java.text.ParseException | MalformedURLException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Jwt jwt() {
        return new Jwt("t", Instant.EPOCH, Instant.MAX, Map.of("alg", "RS256"), claims());
    }

    private static DefaultOidcUser oidcUser() {
        OidcIdToken token = new OidcIdToken("t", Instant.EPOCH, Instant.MAX, claims());
        OidcUserInfo info = new OidcUserInfo(claims());
        return new DefaultOidcUser(List.of(new OidcUserAuthority(token, info)), token, info);
    }
}
