package com.example.web;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.CookieManager;
import java.net.HttpCookie;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A client that keeps its cookies and follows no redirect. */
final class Visitor {

    private static final Pattern CSRF = Pattern.compile("name=\"_csrf\"[^>]* value=\"([^\"]+)\"");

    private final CookieManager cookies = new CookieManager();
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .cookieHandler(cookies)
            .build();

    static String location(HttpResponse<String> response) {
        assertThat(response.statusCode()).as(response.body()).isEqualTo(302);
        return response.headers().firstValue("Location").orElseThrow();
    }

    HttpResponse<String> get(String url) throws IOException, InterruptedException {
        return send(request(url));
    }

    HttpResponse<String> delete(String url) throws IOException, InterruptedException {
        return send(request(url).DELETE());
    }

    /** Takes the CSRF token from one instance's login page, and posts the form to another. */
    HttpResponse<String> submit(String pageInstance, String url, String form) throws IOException, InterruptedException {
        Matcher token = CSRF.matcher(get(pageInstance + "/login").body());
        assertThat(token.find()).isTrue();
        return send(request(url)
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString(form + "&_csrf=" + token.group(1))));
    }

    HttpResponse<String> logIn(String pageInstance, String instance, String user)
            throws IOException, InterruptedException {
        return submit(pageInstance, instance + "/login", "username=" + user + "&password=secret");
    }

    List<HttpCookie> cookies() {
        return cookies.getCookieStore().getCookies();
    }

    private static HttpRequest.Builder request(String url) {
        return HttpRequest.newBuilder(URI.create(url)).header("Accept", "text/html, */*;q=0.8");
    }

    private HttpResponse<String> send(HttpRequest.Builder request) throws IOException, InterruptedException {
        return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }
}
