// The extensions and types of mrmime 2.0.1 (MIT licence), which takes them from mime-db, packed to
// keep bundles small. A key is a pattern for types. Each word under it lists extensions, and ends
// with what fills the pattern's star. In that last part, a star stands for the first extension. So
// under `image/*`, `png` is image/png, and `tif,*f` would give image/tiff for .tif.
const PACKED = {
  'application/*+xml':
    'aml,automationml-* atom atomcat atomdeleted atomsvc ccxml cdfx cpl davmount dbk,docbook ' +
    'dwd,atsc-* emma emotionml fdt gml gpx grxml,srgs held,atsc-* inkml,ink,* its lgr ' +
    'lostxml,lost mads maei,mmt-aei mathml meta4,metalink4 metalink mets mods mpd,dash ' +
    'mpf,media-policy-dataset mpp,dash-patch mrcx,marcxml mscml,mediaservercontrol musd,mmt-usd ' +
    'mxml,xhvml,xvm,xvml,xv omdoc opf,oebps-package pls provx,provenance pskcxml,pskc ' +
    'rapd,route-apd rdf,owl,* relo,p2p-overlay rif,reginfo rl,resource-lists ' +
    'rld,resource-lists-diff rs,rls-services rsat,atsc-* rsd rsheet,urc-ressheet rss ' +
    'rusd,route-usd sbml senmlx,senml sensmlx,sensml shf sls,route-s-tsid smil,smi,* sru ' +
    'srx,sparql-results ssdl ssml swidtag,swid td,urc-targe*esc tei,teicorpus,* tfi,thraud ttml ' +
    'vxml,voicexml wif,watcherinfo wsdl wspolicy xaml xav,xcap-att xca,*p-caps xcs,calendar ' +
    'xdf,xcap-diff xdssc,dssc xel,xcap-el xenc xer,patch-ops-error xhtml,xht,* xlf,xliff ' +
    'xns,xcap-ns xop xpl,xproc xsf,prs.* xspf yin',
  'application/*':
    'ac,pkix-attr-cert ai,eps,ps,postscript amlx,automationml-*+zip appinstaller appx ' +
    'appxbundle asc,pgp-keys aw,applixware bdoc cdmia,cdmi-capability cdmic,cdmi-container ' +
    'cdmid,cdmi-domain cdmio,cdmi-object cdmiq,cdmi-queue cer,pkix-*t cjs,node class,java-vm ' +
    'cpt,mac-compactpro crl,pkix-* cu,*-seeme cwl cww,prs.* doc,dot,msword dssc,*+der dtd,xml-* ' +
    'ear,jar,war,java-archive ecma,*script epub,*+zip exi exp,*ress ez,andrew-inset fdf ' +
    'gbr,rpki-ghostbusters geojson,geo+json gram,srgs gxf gz,*ip hjson hlp,win* ' +
    'hqx,mac-binhex40 ipfix json,map,* json5 jsonld,ld+json jsonml,*+json m4p,mp4s,mp4 ' +
    'ma,mb,nb,*thematica mbox mft,rpki-manifest mp21,m21,* mrc,marc msix msixbundle mxf ' +
    'nq,n-quads nt,n-triples oda ogx,ogg onepkg,onetmp,onetoc,onetoc2,onenote oxps p10,pkcs10 ' +
    'p7c,p7m,pkcs7-mime p7s,pkcs7-signature p8,pkcs8 pdf pfr,font-td* pgp,*-encrypted pki,*xcmp ' +
    'pkipath,pkix-* prf,pics-rules raml,*+yaml rnc,relax-ng-compact-syntax rng,xsd,xsl,xslt,xml ' +
    'roa,rpki-* rq,spa*l-query scq,scvp-cv-request scs,scvp-cv-response sdp ' +
    'ser,java-*ialized-object setpay,set-payment-initiation setreg,set-registration-initiation ' +
    'sieve,siv,* sig,pgp-*nature spp,scvp-vp-response spq,scvp-vp-request sql stk,hyperstudio ' +
    'toml trig tsd,timestamped-data ubj,*son wasm webmanifest,manifest+json wgt,widget xfdf ' +
    'yang zip',
  'audio/*':
    'aac,adts,* adp,*cm amr au,snd,basic m2a,m3a,mp2,mp2a,mp3,mpga,mpeg m4a,mp4a,mp4 ' +
    'midi,kar,mid,rmi,* mxmf,mobile-xmf ogg,oga,opus,spx,* s3m sil,*k wav weba,webm xm',
  'font/*': 'otf ttc,collection ttf woff woff2',
  'image/*+xml': 'svg,svgz,*',
  'image/*':
    'apng avci avcs avif bmp,dib,* btif,btf,prs.* cgm dpx drle,dicom-rle emf exr,aces fits ' +
    'g3,*fax gif heic heics,heic-sequence heif heifs,heif-sequence hej2,*k hsj2 ief jhc,jphc ' +
    'jls jp2,jpg2,* jpeg,jpe,jpg,* jph jpm,jpgm,* jpx,jpf,* jxl jxr jxra jxrs jxs jxsc jxsi ' +
    'jxss ktx ktx2 png pti,prs.* sgi t38 tfx,tiff-fx tiff,tif,* webp wmf',
  'message/*':
    'disposition-notification eml,mime,rfc822 u8dsn,global-delivery-status u8hdr,global-headers ' +
    'u8mdn,global-disposition-notification u8msg,global',
  'model/*+xml': 'stpx,step x3d,x3dz,*',
  'model/*':
    '3mf glb,gltf-binary gltf,*+json iges,igs,* jt mesh,msh,silo,* mtl obj prc stl ' +
    'stpxz,step-xml+zip stpz,step+zip u3d vrml,wrl,* x3db,x3d+fastinfoset x3dbz,x3d+binary ' +
    'x3dv,x3d-vrml x3dvz,x3d+vrml',
  'text/*':
    'coffee,litcoffee,*script css csv dsc,prs.lines.tag html,htm,shtml,* ics,ifb,calendar ' +
    'in,conf,def,ini,list,log,text,txt,pla* jade js,mjs,javascript jsx less ' +
    'manifest,appcache,cache-* markdown,md,* mdx mml,mathml n3 roff,man,me,ms,t,tr,t* rtf ' +
    'rtx,richtext sgml,sgm,* shex slim,slm,* spdx stylus,styl,* tsv,tab-separated-values ' +
    'ttl,turtle uri,uris,urls,*-list vcard vtt wgsl xml yaml,yml,*',
  'video/*':
    '3g2,3gpp2 3gpp,3gp,* h261 h263 h264 jpgv,jpeg m2t,m2ts,mts,ts,mp2t m4s,iso.segment ' +
    'mj2,mjp2,* mov,qt,quicktime mp4,mp4v,mpg4,* mpeg,m1v,m2v,mpe,mpg,* ogv,ogg webm',
};

let types: Map<string, string> | undefined;

function unpack() {
  const unpacked = new Map<string, string>();
  for (const [pattern, words] of Object.entries(PACKED)) {
    for (const word of words.split(' ')) {
      const parts = word.split(',');
      const [first] = parts as [string];
      const subtype = parts.length > 1 ? (parts.pop() as string).replace('*', first) : first;
      for (const extension of parts) unpacked.set(extension, pattern.replace('*', subtype));
    }
  }
  return unpacked;
}

/** Takes a lower-case extension with no dot. */
export const typeOfExtension = (extension: string): string | undefined =>
  (types ??= unpack()).get(extension);
