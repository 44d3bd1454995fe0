/** The web page: static files that read the API from the browser. Nothing here knows the node. */
package io.heliostat.page;
